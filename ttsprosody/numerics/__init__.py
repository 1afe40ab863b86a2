"""Viterbi search, regression trees, smoothing and curves."""
