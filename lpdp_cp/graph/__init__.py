"""Textbook graph algorithms on flat arrays: traversal, shortest paths, flows and cuts."""
