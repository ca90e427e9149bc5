"""The default method: independent rounds of walks under a falling level, and of local search."""
