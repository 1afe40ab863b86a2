"""Viterbi search, regression trees, smoothing filters and the rise/fall/connection curve."""
