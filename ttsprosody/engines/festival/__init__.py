"""Festival as an engine."""
