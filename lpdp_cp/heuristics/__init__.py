"""Good paths early: nothing here proves anything."""
