"""Installs what a real map needs, and says what is wrong with an installation."""
