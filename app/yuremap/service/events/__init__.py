"""Stored events: what they are made of, how they change, and how they are shown."""
