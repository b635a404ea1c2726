"""What a process does with nobody asking."""
