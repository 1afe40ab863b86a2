"""Sound files, pitch tracking, mel cepstra, and the renderers that change a sound's pitch and timing."""
