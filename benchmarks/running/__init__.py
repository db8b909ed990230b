"""Running each solver in a process of its own, and checking what it claims."""
