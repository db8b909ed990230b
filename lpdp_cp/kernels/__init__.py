"""Running a hot loop: interpreted at first, then compiled in the background and cached."""
