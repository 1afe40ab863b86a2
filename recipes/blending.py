"""Prepare the teacher's voices and recorded speakers for one `boosted` model, and widen their blend."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from teacher_corpus import retimed

from ttsprosody.core.units import to_semitones
from ttsprosody.linguistics.utterance import Boundary, Utterance
from ttsprosody.linguistics.utterance_builder import boundary_of, make_utterance
from ttsprosody.models.base import Example, Request
from ttsprosody.models.boosted.model import Boosted
from ttsprosody.models.rhythm import Rhythm
from ttsprosody.models.words.accents import predict_accents
from ttsprosody.models.words.phrase_breaks import find_phrase_breaks
from ttsprosody.models.words.predictor import WordPredictor, WrittenWord
from ttsprosody.shaping.timing import PAUSES
from ttsprosody.training.model_training import with_measured_focus

# One sentence in so many is learned in its own timing, as label files and other engines will give it,
# and one in so many without the word predictor, as other languages and labels with no spellings are.
OWN_TIMING, NO_WORDS = 5, 11


def as_spoken(
    examples: Sequence[Example], rhythm: Rhythm, words: WordPredictor | None, *, recorded: bool
) -> list[Example]:
    """Put each example's F0 on the accents and the rhythm that the voice will give its text.

    A model that learned on a reader's own timing would lean on lengths that the text does not predict.
    `recorded` speakers keep their own pauses, and the teacher gets the voice's.
    """
    prepared = []
    for number, example in enumerate(examples):
        utterance, own_timing = example.utterance, number % OWN_TIMING == 0
        if not (recorded or own_timing):
            utterance = with_voice_pauses(utterance, words)
        if words and number % NO_WORDS:
            utterance = predict_accents(utterance, words)
        prepared.append(retimed(example, utterance if own_timing else rhythm.retime(utterance)))
    return with_measured_focus(prepared)


def with_voice_pauses(utterance: Utterance, words: WordPredictor | None) -> Utterance:
    """Break a sentence only at its punctuation and where the predictor would."""
    written = [WrittenWord(word.text, word.punctuation) for word in utterance.words]
    breaks = {i: boundary_of(word.punctuation) for i, word in enumerate(written)}
    breaks |= dict.fromkeys(find_phrase_breaks(written, words) if words else (), Boundary.MINOR)
    phrased = make_utterance(utterance.words, utterance.duration, utterance.language, breaks=breaks)
    spans, clock = [], phrased.phrases[0].start
    for phrase in phrased.phrases:
        spans += [(p.start - phrase.start + clock, p.end - phrase.start + clock) for p in phrase.phones]
        clock += phrase.duration + PAUSES[phrase.boundary]
    return phrased.retimed(np.array(spans), spans[-1][1] + utterance.duration - utterance.phrases[-1].end)


def widened(model: Boosted, utterances: Sequence[Utterance], median: float, spread: float) -> Boosted:
    """Make the model speak these utterances about `median` Hz, with a `spread` in semitones.

    An average of many readings is flatter than any of them.
    """
    contours = [contour for utterance in utterances for contour in model.predict(utterance, Request(median))]
    semitones = to_semitones(np.concatenate([contour.f0 for contour in contours]), median)
    gain = max(spread / semitones.std(), 1.01)
    # The centre of the widening that takes the model's own median to zero.
    return replace(model, widening=np.array([gain * np.median(semitones) / (gain - 1), gain]))


def spread_out(examples: Sequence[Example], count: int) -> list[Example]:
    """Take `count` evenly spaced examples, or all if there are fewer."""
    count = min(count, len(examples))
    return [examples[i * len(examples) // count] for i in range(count)]
