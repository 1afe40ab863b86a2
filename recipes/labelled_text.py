"""Sentences with automatic prosodic labels for each word, from which the word predictor learns."""

import json
import lzma
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ttsprosody.core.units import to_semitones
from ttsprosody.formats import helsinki
from ttsprosody.linguistics.utterance import WORD_PITCH_POINTS, Word
from ttsprosody.linguistics.utterance_builder import PHRASE_PAUSE
from ttsprosody.models.base import Example
from ttsprosody.models.words.predictor import WrittenWord

OUTPUTS = ("accent", "prominence", "pause", "lengthening", *WORD_PITCH_POINTS)  # as in `WordProsody`
LABELS = (*OUTPUTS, "boundary", "comma", "teacher_pause", "teacher_lengthening")  # the rest help it to learn
SCORED_CHAPTERS = ("LJ010", "LJ020", "LJ030", "LJ040", "LJ050")  # never trained on
SENTENCE_ENDS = (".", "?", "!")
TEACHER_PAUSE = 0.06  # seconds, beyond what Kokoro gives to any space


class Labelled(NamedTuple):
    """A sentence or a clip, with a row of `LABELS` for each word. NaN stands where a label is unknown."""

    name: str
    words: list[WrittenWord]
    labels: np.ndarray

    @classmethod
    def of(cls, name: str, words: list[WrittenWord], **known: ArrayLike) -> "Labelled":
        """Label the words with the columns that are `known`."""
        unknown = np.full(len(words), np.nan)
        return cls(name, words, np.array([known.get(label, unknown) for label in LABELS], np.float32).T)

    @property
    def text(self) -> str:
        """The words and their punctuation."""
        return " ".join(word.text + word.punctuation for word in self.words)


def written_words(text: str) -> list[WrittenWord]:
    """Split English text at everything but letters and apostrophes, as the aligner of LJ Speech did."""
    text = re.sub(r"\b(Mrs?|Dr|St|[A-Z])\.", r"\1", text.replace("’", "'"))
    found = re.findall(r"([\w']+)([^\w']*)", text)
    return [WrittenWord(word.strip("'"), _strongest_mark(after)) for word, after in found if word.strip("'")]


def read_helsinki(path: Path) -> list[Labelled]:
    """Read the prominence and boundary labels of the Helsinki Prosody Corpus."""
    sentences = []
    for sentence in helsinki.read(path):
        words, labels = [], []
        for token in sentence.tokens:
            if token.text.strip(",.?!;:'"):
                words.append(WrittenWord(token.text.strip("'"), ""))
                labels.append([np.minimum(token.prominence_class, 1), token.prominence, token.boundary])
            elif words and not words[-1].punctuation:
                words[-1] = words[-1]._replace(punctuation=token.text.strip("'")[:1])
        if words:
            columns = dict(zip(("accent", "prominence", "boundary"), np.transpose(labels), strict=True))
            sentences.append(Labelled.of(sentence.name, words, **columns))
    return sentences


def read_clips(corpora: Path) -> list[dict]:
    """Read the text, words and phones of each clip of LJ Speech."""
    with lzma.open(corpora / "ljspeech_timings/timings.jsonl.xz", "rt") as lines:
        return [json.loads(line) for line in lines]


def read_timings(corpora: Path) -> list[Labelled]:
    """Label LJ Speech's clips with pauses and lengthening, where the aligner found as many words as we do."""
    clips = read_clips(corpora)
    usual = _usual_lengths((label, end - start) for clip in clips for label, start, end in clip["phones"])
    labelled = []
    for clip in clips:
        words, timed = written_words(clip["text"]), [word for word in clip["words"] if word[0]]
        if len(words) != len(timed):
            continue
        starts, ends = np.array([times for _, *times in timed]).T
        lengthening = [
            _lengthening([(label, b - a) for label, a, b in clip["phones"] if start <= a < end], usual)
            for start, end in zip(starts, ends, strict=True)
        ]
        pause = [*(starts[1:] - ends[:-1] >= PHRASE_PAUSE - 1e-6), np.nan]
        labelled.append(Labelled.of(clip["id"], words, pause=pause, lengthening=lengthening))
        # A word that the aligner did not know may have swallowed the pauses beside it.
        unknown = np.array([text == "<unk>" for text, *_ in timed])
        labelled[-1].labels[unknown | np.roll(unknown, -1)] = np.nan
    return labelled


def joined_clips(clips: Sequence[Labelled]) -> Iterator[Labelled]:
    """Join consecutive clips into whole sentences. They were cut at pauses."""
    sentence = clips[0]
    for before, clip in pairwise(clips):
        consecutive = clip.name == f"{before.name[:6]}{int(before.name[6:]) + 1:04}"
        if consecutive and before.words[-1].punctuation not in SENTENCE_ENDS:
            labels = np.vstack([sentence.labels, clip.labels])
            labels[len(sentence.words) - 1, LABELS.index("pause")] = 1
            sentence = Labelled(sentence.name, sentence.words + clip.words, labels)
        else:
            yield sentence
            sentence = clip
    yield sentence


def without_commas(paragraphs: Iterable[str]) -> Iterator[Labelled]:
    """Take the commas out of sentences and make them labels, which teaches where clauses end."""
    for paragraph in paragraphs:
        words = written_words(paragraph)
        stops = [i for i, word in enumerate(words, 1) if word.punctuation in SENTENCE_ENDS]
        for start, stop in pairwise([0, *stops]):
            commas = [word.punctuation == "," for word in words[start:stop]]
            if any(commas) and 8 <= len(commas) <= 50:
                bare = [WrittenWord(text, mark.strip(",")) for text, mark in words[start:stop]]
                yield Labelled.of("", bare, comma=commas)


def teacher_labels(examples: Sequence[Example], median: float, spread: float) -> Iterator[Labelled]:
    """Label one teacher voice's words with their pitch, in units of `spread` semitones about `median` Hz."""
    usual = _usual_lengths((p.symbol, p.duration) for e in examples for p in e.utterance.phones)
    for example in examples:
        words = example.utterance.words
        times = np.array([_pitch_points(word) for word in words])
        around = [to_semitones(example.pitch.at(times + shift), median) for shift in (-0.02, 0, 0.02)]
        yield Labelled.of(
            example.name,
            [WrittenWord(word.text, word.punctuation) for word in words],
            teacher_pause=[*(b.start - a.end > TEACHER_PAUSE for a, b in pairwise(words)), np.nan],
            teacher_lengthening=[
                _lengthening([(p.symbol, p.duration) for p in word.phones], usual) for word in words
            ],
            **dict(zip(WORD_PITCH_POINTS, np.mean(around, axis=0).T / spread, strict=True)),
        )


def _pitch_points(word: Word) -> list[float]:
    """Give the times of a word's `WORD_PITCH_POINTS`."""
    first, stressed, last = (word.syllables[i].nucleus for i in (0, word.stressed_index, -1))
    return [first.start, stressed.start + 0.3 * stressed.duration, stressed.end, last.end]


def _usual_lengths(phones: Iterable[tuple[str, float]]) -> dict[str, tuple[float, float]]:
    """Find the mean and the deviation of each phone's log length."""
    logs = defaultdict(list)
    for label, length in phones:
        logs[label].append(np.log(length))
    return {label: (np.mean(values), np.std(values) + 0.01) for label, values in logs.items()}


def _lengthening(phones: Sequence[tuple[str, float]], usual: dict[str, tuple[float, float]]) -> float:
    """Average how many standard deviations longer than usual a word's phones are."""
    return np.mean([(np.log(length) - usual[label][0]) / usual[label][1] for label, length in phones])


def _strongest_mark(between: str) -> str:
    """Pick the strongest punctuation mark from the text between two words."""
    between = re.sub(r"--|[()]", "—", between)
    return next((mark for mark in "?!.;:,—" if mark in between), "")
