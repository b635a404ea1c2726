"""Readers of boring logs, landform, elevation and J-SHIS ground data."""
