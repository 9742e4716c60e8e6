"""The command line: argument parsing alone, one module per command."""
