"""Predict from the text alone which words stand out, and where a reader pauses."""
