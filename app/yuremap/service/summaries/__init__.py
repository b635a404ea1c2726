"""The summary of each version: made with its map, kept, and served."""
