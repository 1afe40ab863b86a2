"""Kokoro as an engine. Its decoder takes lengths and an F0 contour, so it needs no renderer."""
