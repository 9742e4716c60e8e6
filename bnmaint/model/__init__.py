"""From a file to a checked, immutable model. No inference."""
