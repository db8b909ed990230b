"""Shrinking a problem without losing its optimum, and expanding its solutions again."""
