"""From a question to a smaller problem for the strategies, and from its solutions back again."""
