"""What stands in the shaking: facilities, routes, areas and people."""
