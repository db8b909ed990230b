"""The blocks' tables, filled by the paper's exhaustive DFS or by hash joins."""
