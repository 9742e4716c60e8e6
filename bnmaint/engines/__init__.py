"""Independent ways to solve a model, behind the small interface in `interface`."""
