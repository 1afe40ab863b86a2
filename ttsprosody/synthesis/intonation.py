"""Ask a voice's model for an F0 contour, then set its joins, sentence endings and level in the paragraph."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NamedTuple
from zlib import crc32

import numpy as np

from ttsprosody.core.contour import Contour
from ttsprosody.core.errors import InputError, unknown_choice
from ttsprosody.core.options import option_names, pick_options
from ttsprosody.core.units import Floats, Hertz, Semitones, to_hertz, to_semitones
from ttsprosody.linguistics.utterance import Discourse, Utterance
from ttsprosody.models.base import Request
from ttsprosody.shaping.ending_rules import format_1_rules, voice_rules
from ttsprosody.shaping.join_correction import Join, concatenate_pieces, correct_joins, find_joins
from ttsprosody.shaping.sentence_endings import shape_endings, with_learned_types
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.voice.store import Voice

PARAGRAPH_OPENING: Semitones = 1.2  # the level of a paragraph's first sentence, from that of the others
PARAGRAPH_CLOSING: Semitones = -0.8  # the level of its last


def paragraph_level(discourse: Discourse) -> Semitones:
    """Return how far a sentence's place in its paragraph moves its pitch. A lone sentence stays."""
    if discourse.opens_paragraph == discourse.closes_paragraph:
        return 0.0
    return PARAGRAPH_OPENING if discourse.opens_paragraph else PARAGRAPH_CLOSING


LARGEST_EXCURSION = 24.0  # semitones from the median; a correction line must not reach zero


@dataclass(frozen=True)
class Intonation:
    """A finished F0 contour in the speaker's register, and the joins between the model's pieces."""

    contour: Contour  # every 5 ms, with no gaps
    joins: list[Join]


class ModelCall(NamedTuple):
    """One call of `predict_intonation`: its arguments, the model's pieces and the finished contour."""

    utterance: Utterance
    voice: Voice
    config: SynthesisConfig
    pieces: list[Contour]
    finished: Contour


_CALLS: ContextVar[list[ModelCall]] = ContextVar("calls")


@contextmanager
def model_calls() -> Iterator[list[ModelCall]]:
    """Collect this thread's calls of `predict_intonation`, so that the very ones can be explained."""
    token = _CALLS.set([])
    try:
        yield _CALLS.get()
    finally:
        _CALLS.reset(token)


def predict_intonation(utterance: Utterance, voice: Voice, config: SynthesisConfig) -> Intonation:
    """Predict the finished contour of a timed utterance."""
    pieces = predict_pieces(utterance, voice, config)
    intonation = finish_contour(pieces, utterance, voice, config)
    if (calls := _CALLS.get(None)) is not None:
        calls.append(ModelCall(utterance, voice, config, pieces, intonation.contour))
    return intonation


def predict_pieces(utterance: Utterance, voice: Voice, config: SynthesisConfig) -> list[Contour]:
    """Run the model, which gives the contour as one or more pieces."""
    utterance = with_learned_types(utterance, voice.learned_types)
    return voice.model(config.model or voice.default_model).predict(
        utterance, request_for(utterance, voice, config)
    )


def scale_movement(pieces: Sequence[Contour], median: Hertz, factor: float) -> list[Contour]:
    """Multiply each point's distance from the median, in semitones, by `factor`."""
    return [Contour(p.times, to_hertz(factor * to_semitones(p.f0, median), median)) for p in pieces]


def finish_contour(
    pieces: Sequence[Contour], utterance: Utterance, voice: Voice, config: SynthesisConfig
) -> Intonation:
    """Make one contour of the model's pieces, as expressive as was asked and with its sentence endings."""
    median = voice.info.median
    # 1. Scale the movement about the median.
    pieces = scale_movement(pieces, median, config.expressiveness)
    # 2. Correct the joins.
    floor, ceiling = to_hertz([-LARGEST_EXCURSION, LARGEST_EXCURSION], median)
    joined = concatenate_pieces(correct_joins(pieces), utterance.duration)
    joined = Contour(joined.times, np.clip(joined.f0, floor, ceiling))
    # 3. Give each sentence its ending, and its level in the paragraph.
    f0 = _with_endings(joined, utterance, voice)
    if voice.info.follows_context:
        f0 = to_hertz(config.expressiveness * paragraph_level(utterance.discourse), 1) * f0
    if not config.joins:
        # The correction is taken back out last, so that it is the only difference between on and off.
        f0 = f0 + concatenate_pieces(pieces, utterance.duration).f0 - joined.f0
    return Intonation(Contour(joined.times, np.clip(f0, floor, ceiling)), find_joins(pieces))


def _with_endings(contour: Contour, utterance: Utterance, voice: Voice) -> Floats:
    """Return the contour's F0 with the sentence endings that the voice's rules give."""
    if voice.info.follows_context:
        rules = voice_rules(
            voice.learned_types, voice.question_line, learned_commas=voice.info.learned_commas
        )
        reference = voice.info.median
    else:  # these rules work from any reference, and 1 Hz gives the very samples that were released
        rules, reference = format_1_rules(voice.learned_types), 1.0
    return to_hertz(
        shape_endings(to_semitones(contour.f0, reference), contour.times, utterance, rules), reference
    )


def request_for(utterance: Utterance, voice: Voice, config: SynthesisConfig) -> Request:
    """Gather what the model needs besides the utterance: its options, guide and random generator."""
    model = voice.model(config.model or voice.default_model)
    rng = None
    if config.seed is not None:
        # Seeding by the words keeps a sentence's reading the same wherever it stands.
        words = " ".join(word.text for word in utterance.words)
        rng = np.random.default_rng([config.seed, crc32(words.encode(errors="replace"))])
    available = [name for name in model.guides if name in voice.info.models]
    guide = str(config.options.get("guide", available[0] if available else "none"))
    options = pick_options(model.Options, config.options)
    return Request(voice.info.median, options, _guide_contour(guide, utterance, voice), rng)


def check_model(voice: Voice, config: SynthesisConfig, *other_options: type) -> None:
    """Refuse a model that the voice lacks, and an option that neither it nor `other_options` would read."""
    model_name = config.model or voice.default_model
    model = voice.model(model_name)
    option_classes = [model.Options, *other_options]
    known = [name for option_class in option_classes for name in option_names(option_class)]
    if model.guides:
        known.append("guide")
    for name in config.options:
        if name not in known:
            if known:
                raise unknown_choice("option", name, dict.fromkeys(known))
            raise InputError(
                f"{name}: the {model_name} model has no options; check the spelling, or the model"
            )
    for option_class in option_classes:
        pick_options(option_class, config.options)


def _guide_contour(source: str, utterance: Utterance, voice: Voice) -> Contour | None:
    """Return the contour for a model to stay near. `source` is `none`, `input` or another model."""
    if source == "none":
        return None
    if source == "input":
        if utterance.target is None or not utterance.target.voiced.any():
            raise InputError("guide=input: the input has no pitch targets; name a model as the guide")
        return utterance.target.scaled(voice.info.median / utterance.target.median)
    pieces = predict_pieces(utterance, voice, SynthesisConfig(model=source))
    return concatenate_pieces(correct_joins(pieces), utterance.duration)
