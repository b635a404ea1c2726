"""What the shaking means for places: facilities, routes, areas and people."""
