"""Speak text, predict contours and impose them. `pipeline.synthesise` shows the steps in order."""
