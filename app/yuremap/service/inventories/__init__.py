"""Lists of places that are stored once, and ranked for any version."""
