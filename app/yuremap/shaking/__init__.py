"""The pipeline: from a request to shaking at points and on cells."""
