"""Shrinking a problem without losing its optimum, and expanding solutions again."""

from .chains import Contraction, contract
from .pieces import find_pieces, heaviest_edges

__all__ = ["Contraction", "contract", "find_pieces", "heaviest_edges"]
