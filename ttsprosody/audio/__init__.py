"""Sound files, pitch tracking and the WORLD vocoder."""
