"""Listening tests, in four stages: design a study, build its stimuli, collect votes, and analyse them."""

from pathlib import Path

DATA_FOLDER = Path(__file__).parent  # holds examples/, static/, templates/ and words.toml
