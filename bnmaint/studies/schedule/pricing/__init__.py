"""What a sequence of actions costs: from a model to arrays, and the compiled loop over them."""
