"""Shrinking a problem without losing its optimum, and expanding solutions again."""
