"""From any number of inputs to one request."""
