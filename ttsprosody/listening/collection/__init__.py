"""Collect the votes: the test's server, its listeners and their stored answers."""
