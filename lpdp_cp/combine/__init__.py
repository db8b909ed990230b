"""Combining the leaves' tables into a longest path. Backends are interchangeable."""

from .auto import Auto
from .backend import Backend
from .cpsat import CpSat
from .dfs import Dfs
from .join import HashJoin

BACKENDS: dict[str, Backend] = {"auto": Auto(), "dfs": Dfs(), "cpsat": CpSat(), "join": HashJoin()}

__all__ = ["BACKENDS", "Backend"]
