"""From recordings to a stored, scored voice."""
