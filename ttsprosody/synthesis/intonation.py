"""From a timed utterance to its finished contour, in the speaker's register."""

from collections.abc import Sequence
from dataclasses import dataclass
from zlib import crc32

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError, unknown
from ttsprosody.core.options import option_names, pick_options
from ttsprosody.core.units import Floats, to_hertz, to_semitones
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Request
from ttsprosody.shaping.discourse import paragraph_level, shape_sentences
from ttsprosody.shaping.joins import Join, assemble, correct_joins, find_joins
from ttsprosody.shaping.sentence_types import as_learned, mark_sentence_types
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.voice.store import Voice

FURTHEST = 24.0  # semitones from the median; a correction line must not reach zero


@dataclass(frozen=True)
class Intonation:
    contour: Contour  # every 5 ms, with no gaps
    joins: list[Join]


def intone(utterance: Utterance, voice: Voice, config: SynthesisConfig) -> Intonation:
    """The model and the joins, for an utterance that no engine will speak."""
    return join_pieces(choose_pieces(utterance, voice, config), utterance, voice, config)


def choose_pieces(utterance: Utterance, voice: Voice, config: SynthesisConfig) -> list[Contour]:
    utterance = as_learned(utterance, voice.learned_types)
    return voice.model(config.model or voice.default_model).predict(
        utterance, request_for(utterance, voice, config)
    )


def join_pieces(
    pieces: Sequence[Contour], utterance: Utterance, voice: Voice, config: SynthesisConfig
) -> Intonation:
    """One contour, as expressive as was asked, that ends each sentence as its type needs."""
    median = voice.info.median
    pieces = [
        Contour(piece.times, to_hertz(config.expressiveness * to_semitones(piece.f0, median), median))
        for piece in pieces
    ]
    floor, ceiling = to_hertz([-FURTHEST, FURTHEST], median)
    joined = assemble(correct_joins(pieces), utterance.duration)
    joined = Contour(joined.times, np.clip(joined.f0, floor, ceiling))
    if voice.info.follows_context:
        shaped = shape_sentences(joined, utterance, voice.learned_types, voice.question_line, median)
        f0: Floats = to_hertz(config.expressiveness * paragraph_level(utterance.discourse), 1) * shaped.f0
    else:
        f0 = mark_sentence_types(joined, utterance, voice.learned_types).f0
    if not config.joins:
        # The correction is taken back out last, so that it is the only difference between on and off.
        f0 = f0 + assemble(pieces, utterance.duration).f0 - joined.f0
    return Intonation(Contour(joined.times, np.clip(f0, floor, ceiling)), find_joins(pieces))


def request_for(utterance: Utterance, voice: Voice, config: SynthesisConfig) -> Request:
    model = voice.model(config.model or voice.default_model)
    rng = None
    if config.seed is not None:
        # Seeding by the words keeps a sentence's reading the same wherever it stands.
        words = " ".join(word.text for word in utterance.words)
        rng = np.random.default_rng([config.seed, crc32(words.encode(errors="replace"))])
    available = [name for name in model.guides if name in voice.info.models]
    guide = str(config.options.get("guide", available[0] if available else "none"))
    options = pick_options(model.Options, config.options)
    return Request(voice.info.median, options, _guide(guide, utterance, voice), rng)


def check_model(voice: Voice, config: SynthesisConfig, *other_options: type) -> None:
    """Refuse a model that the voice lacks, and an option that neither it nor `other_options` would read."""
    used = config.model or voice.default_model
    model = voice.model(used)
    kinds = [model.Options, *other_options]
    known = [name for kind in kinds for name in option_names(kind)] + ["guide"] * bool(model.guides)
    for name in config.options:
        if name not in known:
            if known:
                raise unknown("option", name, dict.fromkeys(known))
            raise InputError(f"{name}: the {used} model has no options; check the spelling, or the model")
    for kind in kinds:
        pick_options(kind, config.options)


def _guide(source: str, utterance: Utterance, voice: Voice) -> Contour | None:
    if source == "none":
        return None
    if source == "input":
        if utterance.target is None or not utterance.target.voiced.any():
            raise InputError("guide=input: the input has no pitch targets; name a model as the guide")
        return utterance.target.scaled(voice.info.median / utterance.target.median)
    pieces = choose_pieces(utterance, voice, SynthesisConfig(model=source))
    return assemble(correct_joins(pieces), utterance.duration)
