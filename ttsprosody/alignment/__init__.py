"""Put a transcript's words and phones at their times in a recording."""
