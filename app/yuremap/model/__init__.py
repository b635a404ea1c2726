"""Plain typed values: the event, its stations, the measures and the lattice."""
