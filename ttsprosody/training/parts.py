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
from ttsprosody.training.inheritance import BaseVoice
from ttsprosody.training.workers import Workers
from ttsprosody.voice.store import Voice, VoiceInfo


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
    examples = annotated(examples, base.words, base.edition)
    pitch = _, median, _ = speaker_pitch(examples)
    parts = _train_parts(examples, median, model_options, workers, base.start)
    parts["questions"] = QuestionLine.learn(examples, median) or base.questions
    if base.words:
        parts["words"] = base.words
    return base.applied_to(describe(name, base.language, examples, pitch, parts)), parts


def annotated(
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


def describe(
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
    )
