"""Reading edge lists and matrices, whose layout has to be worked out from their cells."""
