"""Say a text like a recording of it: with that tune and timing, in the engine's register."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ttsprosody.alignment.following import MismatchError, follow
from ttsprosody.alignment.reading import Reading
from ttsprosody.audio.cepstra import RATE, mel_cepstra
from ttsprosody.audio.pitch import track
from ttsprosody.audio.renderers import RENDERERS
from ttsprosody.audio.sound import speech_blocks
from ttsprosody.core.contour import Contour, span_times, within
from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike
from ttsprosody.core.units import Floats, Seconds
from ttsprosody.linguistics.utterance import Utterance, Word
from ttsprosody.models.base import Example
from ttsprosody.synthesis.config import SynthesisConfig
from ttsprosody.synthesis.narrators import Narrators
from ttsprosody.synthesis.passages import Passage, passage_of
from ttsprosody.synthesis.takes import MARGIN, Takes, speak

LONGEST: Seconds = 1200  # it is held in memory whole
QUOTED_WORDS = 6


def imitate(work: Iterable[Passage], recording: PathLike, narrators: Narrators) -> list[Passage]:
    """The passages, each with its words as the recording has them in `like`."""
    samples, passages = _read(recording), list(work)
    takes = {i: said for i, passage in enumerate(passages) if (said := speak(passage, narrators)).runs}
    if not takes:
        return passages
    try:
        spans = follow([_reading(said) for said in takes.values()], mel_cepstra(samples, RATE))
    except MismatchError as error:
        unheard = None if error.sentence is None else passages[list(takes)[error.sentence]]
        raise InputError(f"{recording}: {_difference(unheard)}; give a recording of this very text") from None

    pitch = _pitch(samples, np.vstack(spans))
    if not (median := pitch.median):
        raise InputError(f"{recording}: no pitch is heard in it; give a recording that is not whispered")
    previous_end = None
    for (i, said), phones in zip(takes.items(), spans, strict=True):
        start, end = phones[0, 0] - MARGIN, phones[-1, 1] + MARGIN
        timed = replace(said.utterance, target=None).retimed(phones - start, end - start)
        tune = Example("", timed, pitch.between(start, end).shifted(-start), np.zeros(0)).melody
        # The pause before the first word is the recorder's, and not the speaker's.
        pause = passages[i].pauses[0] if previous_end is None else max(phones[0, 0] - previous_end, MARGIN)
        like = replace(timed, target=tune.scaled(1 / median) if tune.voiced.any() else None)
        passages[i] = replace(passages[i], like=like, pauses=(pause, *passages[i].pauses[1:]))
        previous_end = phones[-1, 1]
    return passages


def imitate_labels(labels: Utterance, timed: bool, config: SynthesisConfig) -> tuple[Utterance, Contour]:
    """The labels, with the recording's times unless they are `timed`, and its tune over its median."""
    if not all(word.text for word in labels.words):
        raise InputError("like: these labels have phones but no words; give a .utt, a TextGrid or text")
    narrators = Narrators(SynthesisConfig(language=labels.language, model="engine"))
    like = imitate([passage_of(labels)], config.like or "", narrators)[0].like
    if not (like and like.target):
        raise InputError("like: eSpeak can say none of these labels' words; give text")
    heard = [[word for word in like.words if word.token == i] for i in range(len(labels.words))]
    knots = [_knots(word, said) for word, said in zip(labels.words, heard, strict=True) if said]
    if not timed and all(heard):
        spans = [
            np.interp([(p.start, p.end) for p in w.phones], *k)
            for w, k in zip(labels.words, knots, strict=True)
        ]
        labels = labels.retimed(np.vstack(spans), like.duration)
        knots = [_knots(word, said) for word, said in zip(labels.words, heard, strict=True)]
    times = span_times(0, labels.duration)
    ratios = like.target.at(np.interp(times, *np.hstack(knots)))
    return labels, Contour(times, ratios**config.expressiveness)


def _knots(word: Word, said: Sequence[Word]) -> Floats:
    """A row of times for each reading of a word: its ends, and its vowels if both have as many."""
    syllables = word.syllables, [syllable for each in said for syllable in each.syllables]
    pairs = len(syllables[0]) == len(syllables[1])
    vowels = [[(s.nucleus.start + s.nucleus.end) / 2 for s in side] * pairs for side in syllables]
    return np.array([[word.start, *vowels[0], word.end], [said[0].start, *vowels[1], said[-1].end]])


def _read(recording: PathLike) -> Floats:
    blocks = []
    for block in speech_blocks(recording, RATE):
        blocks.append(block)
        if sum(map(len, blocks)) > LONGEST * RATE:
            raise InputError(f"{recording}: it lasts over {LONGEST / 60:.0f} minutes; say the text in parts")
    samples = np.concatenate(blocks)
    if not len(samples) or np.ptp(samples) < 0.002:
        raise InputError(f"{recording}: it is silent; give a recording of the text")
    return (samples - samples.mean()) / np.ptp(samples)


def _reading(takes: Takes) -> Reading:
    """The engine's own phones are the ones aligned, so that nothing need be mapped between phone sets."""
    engine, utterance = takes.narrator.engine, takes.utterance
    times = span_times(0, utterance.duration)
    flat = Contour(times, np.full(len(times), engine.register))
    samples = takes.render(utterance, flat, RENDERERS["psola"](), engine.sample_rate)
    return Reading(utterance, mel_cepstra(samples, engine.sample_rate))


def _pitch(samples: Floats, spans: Floats) -> Contour:
    pitch = track(samples, RATE)
    return pitch.scaled(within(pitch.times, spans).astype(float))  # pauses may hold hum


def _difference(unheard: Passage | None) -> str:
    if unheard is None:
        return "it holds speech that the text lacks"
    words = [token.text for token in unheard.tokens]
    return f'it does not say "{" ".join(words[:QUOTED_WORDS])}{"…" * (len(words) > QUOTED_WORDS)}"'
