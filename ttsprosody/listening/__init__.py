"""Listening tests: stimuli, the test page, and statistics."""
