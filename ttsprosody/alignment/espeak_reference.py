"""The reference for alignment: a transcript as eSpeak speaks it.

It has the same words, stress and punctuation that a voice is later given.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ttsprosody.alignment.acoustic_model import FRAME_STEP, STATES_PER_PHONE, frame_features
from ttsprosody.audio.cepstra import mel_cepstra
from ttsprosody.core.script import Sentence, Speaker
from ttsprosody.core.units import Floats
from ttsprosody.engines.base import expand_tokens
from ttsprosody.engines.espeak.engine import Espeak
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.linguistics.utterance_builder import make_utterance
from ttsprosody.text.reader import read_script


@dataclass(frozen=True, eq=False)
class Reference:
    """A text's phones and cepstra as a synthesiser spoke it, to compare with a recording of that text."""

    utterance: Utterance  # with the synthesiser's timing
    cepstra: Floats  # of its sound

    @cached_property
    def template(self) -> Floats:
        """The features at the middle of each third of each phone, shape (3 × phones, features)."""
        frames = frame_features(self.cepstra)
        starts, ends = self.utterance.spans.T[:, :, None]
        middles = starts + (ends - starts) * (np.arange(STATES_PER_PHONE) + 0.5) / STATES_PER_PHONE
        return frames[np.minimum(np.round(middles.ravel() / FRAME_STEP).astype(int), len(frames) - 1)]


@cache
def espeak_for(language: str) -> Espeak:
    """Return the shared eSpeak engine for a language. Raises InputError if eSpeak does not speak it."""
    return Espeak(Speaker(language=language))


def split_sentences(text: str, language: str) -> list[Sentence]:
    """Split plain text into its sentences, leaving out empty ones."""
    return [sentence for sentence in read_script(text, language=language, markup=False) if sentence.tokens]


def synthesise_reference(text: str, language: str) -> Reference | None:
    """Synthesise the reference for a whole text, or return `None` if it has nothing to say."""
    references = [sentence_reference(sentence, language) for sentence in split_sentences(text, language)]
    return (
        join_references(spoken) if (spoken := [reference for reference in references if reference]) else None
    )


def sentence_reference(sentence: Sentence, language: str) -> Reference | None:
    """Synthesise the reference for one sentence, or return `None` if it has no words."""
    engine = espeak_for(language)
    take = engine.speak(expand_tokens(sentence.tokens, language))
    if not take.utterance.words:
        return None
    utterance = make_utterance(take.utterance.words, take.utterance.duration, language)
    return Reference(utterance, mel_cepstra(take.carrier.samples, engine.sample_rate))


def join_references(references: Sequence[Reference]) -> Reference:
    """Join references end to end, shifting their times and token numbers."""
    if len(references) == 1:
        return references[0]
    words: list[Word] = []
    offset = 0.0
    for reference in references:
        first_token = words[-1].token + 1 if words else 0
        words += [
            replace(word, token=word.token + first_token)
            for word in reference.utterance.shifted(offset).words
        ]
        offset += len(reference.cepstra) * FRAME_STEP
    utterance = make_utterance(words, offset, references[0].utterance.language)
    return Reference(utterance, np.concatenate([reference.cepstra for reference in references]))
