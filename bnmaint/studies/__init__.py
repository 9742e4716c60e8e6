"""One module per question. Each returns a typed result."""
