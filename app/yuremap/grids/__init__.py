"""Site grid files: the folder that holds them, and reading them by window."""
