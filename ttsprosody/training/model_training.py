"""Train a voice's models from examples, after annotating their words with accents and focus."""

import operator
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ttsprosody.core.units import Floats, Hertz, Seconds, to_semitones
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.linguistics.utterance_builder import in_edition, with_accents
from ttsprosody.linguistics.word_classes import ACCENTABLE, newest_edition
from ttsprosody.models import MODELS
from ttsprosody.models.base import Example, Stored
from ttsprosody.models.question_line import QuestionLine
from ttsprosody.models.rhythm import Rhythm
from ttsprosody.models.words.accents import predict_accents
from ttsprosody.models.words.predictor import WordPredictor
from ttsprosody.training.adaptation import BaseVoice
from ttsprosody.training.contour_scores import pitch_percentiles
from ttsprosody.training.workers import Workers
from ttsprosody.voice.store import Voice, VoiceInfo

FOCUS_SHARE = 0.2  # of words; the rest have no focus, like most words when the voice speaks
SURROUNDINGS: Seconds = 0.5  # on each side of the stressed syllable
MAX_FOCUS = 2.5  # standard deviations
ACCENTING_FOCUS, DEACCENTING_FOCUS = 1.0, -0.7  # beyond these, focus overrules the text's accent


def with_measured_focus(examples: Sequence[Example]) -> list[Example]:
    """Give a random share of the words their measured focus, which teaches the models `Word.focus`.

    A word's focus is the height of its pitch above its surroundings, less what a linear regression expects of
    it, in standard deviations.
    """
    heights = np.concatenate([_pitch_heights(example) for example in examples])
    predictors = np.array([row for example in examples for row in _height_predictors(example)], float)
    residual = heights - predictors @ np.linalg.lstsq(predictors, heights)[0]
    focus = np.clip(residual / max(residual.std(), 0.1), -MAX_FOCUS, MAX_FOCUS)
    sampled = iter((focus * (np.random.default_rng(0).random(len(focus)) < FOCUS_SHARE)).tolist())
    return [
        replace(
            e,
            utterance=with_accents(
                e.utterance, [_with_focus(word, next(sampled)) for word in e.utterance.words]
            ),
        )
        for e in examples
    ]


def _pitch_heights(example: Example) -> Floats:
    """Return how many semitones each word's stressed syllable lies above its surroundings."""
    times, semitones = example.melody.times, to_semitones(np.maximum(example.melody.f0, 1), 1)

    def between(start: Seconds, end: Seconds) -> Floats:
        """Return the semitones between two times; at least one frame."""
        first = min(int(np.searchsorted(times, start)), len(times) - 1)
        return semitones[first : max(int(np.searchsorted(times, end)), first + 1)]

    heights = []
    for phrase in example.utterance.phrases:
        for word in phrase.words:
            syllable = word.syllables[word.stressed_index]
            around = between(
                max(syllable.start - SURROUNDINGS, phrase.start), min(syllable.end + SURROUNDINGS, phrase.end)
            )
            heights.append(between(syllable.nucleus.start, syllable.end).mean() - around.mean())
    return np.array(heights)


def _height_predictors(example: Example) -> list[tuple[float, ...]]:
    """Return each word's predictors of pitch height: prominence, accent, class and place in the phrase."""
    rows: list[tuple[float, ...]] = []
    for phrase in example.utterance.phrases:
        accents = [word for word in phrase.words if word.accented]
        for word in phrase.words:
            places = (
                word is accents[0],
                word is accents[-1],
                word is phrase.words[0],
                word is phrase.words[-1],
            )
            rows.append((1, word.prominence, word.accented, word.word_class in ACCENTABLE, *places))
    return rows


def _with_focus(word: Word, focus: float) -> Word:
    """Return `word` with this focus, which overrules its accent if it is strong."""
    return replace(
        word, focus=focus, accented=focus > ACCENTING_FOCUS or (word.accented and focus > DEACCENTING_FOCUS)
    )


def train_voice(
    name: str,
    examples: Sequence[Example],
    model_options: Mapping[str, Any],
    base: BaseVoice,
    workers: Workers,
) -> tuple[VoiceInfo, dict[str, Stored]]:
    """Train or adapt a voice's parts, and return its description with the parts by name."""
    if base.start:
        workers.say(f"adapting the voice {base.start.info.name}")
    examples = annotate_examples(examples, base.words, base.edition)
    pitch = _, median, _ = pitch_percentiles(examples)
    parts = _train_parts(examples, median, model_options, workers, base.start)
    if questions := QuestionLine.learn(examples, median) or base.questions:
        parts["questions"] = questions
    if base.words:
        parts["words"] = base.words
    return base.applied_to(describe_voice(name, base.language, examples, pitch, parts)), parts


def annotate_examples(
    examples: Sequence[Example], words: WordPredictor | None, edition: int | None = None
) -> list[Example]:
    """Give examples the word classes and accents that the voice will predict, and a measured focus."""

    def interpret(utterance: Utterance) -> Utterance:
        """Classify an utterance's words and predict their accents, as the voice does when it speaks."""
        utterance = in_edition(utterance, edition or newest_edition())
        return predict_accents(utterance, words) if words else utterance

    return with_measured_focus(
        [replace(example, utterance=interpret(example.utterance)) for example in examples]
    )


def _train_parts(
    examples: Sequence[Example],
    median: Hertz,
    model_options: Mapping[str, Any],
    workers: Workers,
    start: Voice | None = None,
) -> dict[str, Stored]:
    """Train the rhythm and each model that has options, in parallel. Those that `start` has are adapted."""
    tasks: dict[str, Callable[[], Stored]] = {}
    for name, options in model_options.items():
        train = start.model(name).adapted if start and name in start.info.models else MODELS[name].train
        tasks[name] = partial(train, examples, median, options)
    tasks["rhythm"] = partial(start.rhythm.adapted if start else Rhythm.train, examples)
    workers.say(f"training {', '.join(tasks)} on {len(examples)} recordings")
    return dict(zip(tasks, workers.map(operator.call, list(tasks.values()), "training"), strict=True))


def describe_voice(
    name: str,
    language: str,
    examples: Sequence[Example],
    pitch: tuple[Hertz, Hertz, Hertz],
    parts: Mapping[str, Stored],
) -> VoiceInfo:
    """Return the manifest's description of a new voice. `pitch` is its low, median and high F0."""
    low, median, high = pitch
    types = Counter(s[0].sentence_type.name.lower() for e in examples for s in e.utterance.sentences())
    return VoiceInfo(
        name=name,
        language=language,
        median=median,
        low=low,
        high=high,
        models=[model for model in MODELS if model in parts],
        sentence_types=dict(sorted(types.items())),
        predicts_words="words" in parts,
        follows_context=True,
        has_question_line="questions" in parts,
    )
