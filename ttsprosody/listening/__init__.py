"""Listening tests, in four stages: design a study, build its stimuli, run it, and analyse the votes."""

from pathlib import Path

DATA_FOLDER = Path(__file__).parent  # holds examples/, static/, templates/ and words.toml
