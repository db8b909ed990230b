"""One reader for each format of graph file, but for the tabular ones, and what those share."""
