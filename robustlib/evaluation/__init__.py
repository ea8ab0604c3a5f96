"""Word errors, significance tests and distances between models."""
