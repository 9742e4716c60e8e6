"""The searches for the cheapest plan."""
