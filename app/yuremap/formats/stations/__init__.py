"""Stations: from tables, placed by the register, and merged."""
