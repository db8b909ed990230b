"""Shrinking a problem without losing its optimum, and expanding solutions again."""

from .chains import Contraction, contract
from .pieces import heaviest_edges, pieces

__all__ = ["Contraction", "contract", "heaviest_edges", "pieces"]
