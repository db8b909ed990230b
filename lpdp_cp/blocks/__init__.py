"""Partitioning, the hierarchy, and the tables of its leaves."""
