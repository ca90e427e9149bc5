"""The default method: walks under a falling level, scouts, and local search, in independent rounds."""
