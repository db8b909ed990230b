"""Lagrangian bounds by dual decomposition, and pruning by reduced cost."""
