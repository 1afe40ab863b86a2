"""Open and store a voice."""
