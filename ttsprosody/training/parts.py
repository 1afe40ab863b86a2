"""Train the parts of a voice from measured examples."""

import operator
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ttsprosody.core.units import Hertz
from ttsprosody.linguistics.lexicon import newest_edition
from ttsprosody.linguistics.structure import in_edition
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models import MODELS
from ttsprosody.models.base import Example, Stored
from ttsprosody.models.questions import QuestionLine
from ttsprosody.models.rhythm import Rhythm
from ttsprosody.models.words.accents import predict_accents
from ttsprosody.models.words.model import WordPredictor
from ttsprosody.training.evaluation import speaker_pitch
from ttsprosody.training.focus import with_measured_focus
from ttsprosody.training.inheritance import Inheritance
from ttsprosody.training.workers import Workers
from ttsprosody.voice.store import Voice, VoiceInfo


def train_voice(
    name: str,
    examples: Sequence[Example],
    trainings: Mapping[str, Any],
    inheritance: Inheritance,
    workers: Workers,
) -> tuple[VoiceInfo, dict[str, Stored]]:
    if inheritance.start:
        workers.say(f"adapting the voice {inheritance.start.info.name}")
    examples = annotated(examples, inheritance.words, inheritance.edition)
    pitch = _, median, _ = speaker_pitch(examples)
    parts = _train_parts(examples, median, trainings, workers, inheritance.start)
    parts["questions"] = QuestionLine.learn(examples, median) or inheritance.questions
    if inheritance.words:
        parts["words"] = inheritance.words
    return inheritance.applied_to(describe(name, inheritance.language, examples, pitch, parts)), parts


def annotated(
    examples: Sequence[Example], words: WordPredictor | None, edition: int | None = None
) -> list[Example]:
    """With the word classes and accents that the voice will give when it speaks, and a measured focus."""

    def read(utterance: Utterance) -> Utterance:
        utterance = in_edition(utterance, edition or newest_edition())
        return predict_accents(utterance, words) if words else utterance

    return with_measured_focus([replace(example, utterance=read(example.utterance)) for example in examples])


def _train_parts(
    examples: Sequence[Example],
    median: Hertz,
    trainings: Mapping[str, Any],
    workers: Workers,
    start: Voice | None = None,
) -> dict[str, Stored]:
    """The models that `trainings` has options for, and the rhythm. Those of `start` are adapted."""
    tasks: dict[str, Callable[[], Stored]] = {}
    for name, options in trainings.items():
        train = start.model(name).adapted if start and name in start.info.models else MODELS[name].train
        tasks[name] = partial(train, examples, median, options)
    tasks["rhythm"] = partial(start.rhythm.adapted if start else Rhythm.train, examples)
    workers.say(f"training {', '.join(tasks)} on {len(examples)} recordings")
    return dict(zip(tasks, workers.map(operator.call, list(tasks.values()), "training"), strict=True))


def describe(
    name: str,
    language: str,
    examples: Sequence[Example],
    pitch: tuple[Hertz, Hertz, Hertz],
    parts: Mapping[str, Stored],
) -> VoiceInfo:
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
    )
