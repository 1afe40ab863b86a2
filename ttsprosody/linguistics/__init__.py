"""Phones, word classes, the structure of an utterance, and its named features."""
