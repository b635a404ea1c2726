"""What agencies publish on an earthquake, one file for each form."""
