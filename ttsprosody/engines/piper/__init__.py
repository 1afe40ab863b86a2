"""Piper's neural voices as an engine."""
