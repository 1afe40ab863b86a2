"""From a timed utterance to its finished contour, in the speaker's register."""

from dataclasses import dataclass, field, replace
from zlib import crc32

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.options import Settings, option_names, pick_options
from ttsprosody.core.units import to_hertz, to_semitones
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Request
from ttsprosody.shaping.joins import Join, assemble, correct_joins, find_joins
from ttsprosody.shaping.sentence_types import as_learned, mark_sentence_types
from ttsprosody.voice.store import Voice

MOST_EXPRESSIVE = 4.0
FURTHEST = 24.0  # semitones from the median; a correction line must not reach zero


@dataclass(frozen=True)
class Delivery:
    """The choices that `say`, `predict` and `evaluate` share."""

    model: str | None = None  # the voice's best if not named
    seed: int | None = None  # asks for a varied reading; the same seed gives the same one
    joins: bool = True
    expressiveness: float = 1.0
    options: Settings = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not 0 <= self.expressiveness <= MOST_EXPRESSIVE:
            raise InputError(f"expressiveness {self.expressiveness}: give 0 to {MOST_EXPRESSIVE:g}")
        if self.seed is not None and self.seed < 0:
            raise InputError(f"seed {self.seed}: give a whole number, zero or more")

    def check(self, voice: Voice, *other_options: type) -> None:
        """Refuse a model that the voice lacks, and an option that nothing would read."""
        model = voice.model(self.model or voice.default_model)
        kinds = [model.Options, *other_options]
        known = [name for kind in kinds for name in option_names(kind)] + ["guide"] * bool(model.guides)
        for name in self.options:
            if name not in known:
                if known:
                    raise unknown("option", name, dict.fromkeys(known))
                used = self.model or voice.default_model
                raise InputError(f"{name}: the {used} model has no options; check the spelling, or the model")
        for kind in kinds:
            pick_options(kind, self.options)


@dataclass(frozen=True)
class Intonation:
    contour: Contour  # every 5 ms, with no gaps
    joins: list[Join]


def intone(utterance: Utterance, voice: Voice, delivery: Delivery) -> Intonation:
    pieces = choose_pieces(as_learned(utterance, voice.learned_types), voice, delivery)
    median = voice.info.median
    pieces = [
        Contour(piece.times, to_hertz(delivery.expressiveness * to_semitones(piece.f0, median), median))
        for piece in pieces
    ]
    floor, ceiling = to_hertz([-FURTHEST, FURTHEST], median)
    joined = assemble(correct_joins(pieces), utterance.duration)
    joined = Contour(joined.times, np.clip(joined.f0, floor, ceiling))
    f0 = mark_sentence_types(joined, utterance, voice.learned_types).f0
    if not delivery.joins:
        # Taking the correction back out last leaves it as the only difference.
        f0 = f0 + assemble(pieces, utterance.duration).f0 - joined.f0
    return Intonation(Contour(joined.times, np.clip(f0, floor, ceiling)), find_joins(pieces))


def choose_pieces(utterance: Utterance, voice: Voice, delivery: Delivery) -> list[Contour]:
    name = delivery.model or voice.default_model
    return voice.model(name).predict(utterance, request_for(utterance, voice, replace(delivery, model=name)))


def request_for(utterance: Utterance, voice: Voice, delivery: Delivery) -> Request:
    model = voice.model(delivery.model or voice.default_model)
    rng = None
    if delivery.seed is not None:
        # Seeding by the words keeps a sentence's reading the same wherever it stands.
        words = " ".join(word.text for word in utterance.words)
        rng = np.random.default_rng([delivery.seed, crc32(words.encode(errors="replace"))])
    available = [name for name in model.guides if name in voice.info.models]
    guide = str(delivery.options.get("guide", available[0] if available else "none"))
    options = pick_options(model.Options, delivery.options)
    return Request(voice.info.median, options, _guide(guide, utterance, voice), rng)


def _guide(source: str, utterance: Utterance, voice: Voice) -> Contour | None:
    if source == "none":
        return None
    if source == "input":
        if utterance.target is None or not utterance.target.voiced.any():
            raise InputError("guide=input: the input has no pitch targets; name a model as the guide")
        return utterance.target.scaled(voice.info.median / utterance.target.median)
    return assemble(correct_joins(choose_pieces(utterance, voice, Delivery(source))), utterance.duration)
