"""Forced alignment: find the times of a transcript's words and phones in a recording."""
