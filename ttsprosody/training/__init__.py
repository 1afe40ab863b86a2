"""From recordings to a voice: corpus, alignment, building and scoring."""
