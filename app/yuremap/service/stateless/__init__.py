"""The routes that store nothing."""
