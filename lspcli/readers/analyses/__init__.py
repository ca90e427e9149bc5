"""The `analyses` section: trusses, pipe networks and the user's own code."""
