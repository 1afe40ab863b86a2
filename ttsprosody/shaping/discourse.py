"""Raise the pitch of a paragraph's first sentence, and lower that of its last."""

from ttsprosody.core.units import Semitones
from ttsprosody.linguistics.utterance import Discourse

OPENING: Semitones = 1.2  # the level of a paragraph's first sentence, from that of the others
CLOSING: Semitones = -0.8  # the level of its last


def paragraph_level(discourse: Discourse) -> Semitones:
    """Return how far a sentence's place in its paragraph moves its pitch. A lone sentence stays."""
    if discourse.opens_paragraph == discourse.closes_paragraph:
        return 0.0
    return OPENING if discourse.opens_paragraph else CLOSING
