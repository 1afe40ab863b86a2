"""From a script to sound, a passage at a time."""
