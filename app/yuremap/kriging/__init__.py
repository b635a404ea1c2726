"""Simple kriging on a plane: one solve, then points or blocks of cells."""
