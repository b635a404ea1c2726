"""From bytes to content: archives, encodings, JSON and XML."""
