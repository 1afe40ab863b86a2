"""Stochastic mapping with vector-quantised control parameters (Byeon, Kim and Oh)."""
