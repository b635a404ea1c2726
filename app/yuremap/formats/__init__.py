"""Readers, one for each outside format, all giving model values."""
