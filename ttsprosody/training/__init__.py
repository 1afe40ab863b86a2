"""From recordings to a voice: reading a corpus, preparing examples, training and evaluation."""
