"""Partitioning a graph into a binary tree of blocks with small cuts."""
