"""The Bayesian network: the compiled engine, and the adapter to pgmpy."""
