"""The tables of a hierarchy, divided by place among threads or the workers of a cluster."""
