"""Further questions, each as a transformation to a problem that the engine solves."""
