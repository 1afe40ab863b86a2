"""Gradient-boosted trees, averaged with small convolutional networks."""
