"""Readers of waveforms, and of the tables that are measured from them."""
