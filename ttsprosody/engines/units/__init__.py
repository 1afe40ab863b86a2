"""The unit selection engine, which speaks with phones cut from the voice's own recordings."""
