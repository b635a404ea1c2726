"""The coast, towns and other facts of places."""
