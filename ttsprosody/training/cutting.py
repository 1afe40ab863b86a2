"""Cut recordings of several sentences into one piece a sentence, and report what only one side has."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ttsprosody.alignment.aligner import Unaligned
from ttsprosody.alignment.frames import STEP
from ttsprosody.alignment.locating import MARGIN, Narration, locate
from ttsprosody.alignment.reading import Reading, read_sentence, sentences_of
from ttsprosody.core.script import Sentence
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.numerics.smoothing import runs
from ttsprosody.training.analysis import Analysis
from ttsprosody.training.workers import Workers

# A recording is cut if it is longer than the first, or than the second and holds more than two sentences.
LONG: Seconds = 30.0
SHORT: Seconds = 8.0
QUOTED_WORDS = 6


class Uncut(NamedTuple):
    sound: Analysis
    text: str


class Cut(NamedTuple):
    span: tuple[Seconds, Seconds]
    reading: Reading


@dataclass
class Cuts:
    found: dict[str, dict[str, Cut]] = field(default_factory=dict)  # by recording, then by their own names
    skipped: dict[str, str] = field(default_factory=dict)
    quotes: dict[str, str] = field(default_factory=dict)  # how skipped text begins; no voice may hold it


def needs_cutting(duration: Seconds, text: str, language: str) -> bool:
    return duration > LONG or (duration > SHORT and len(sentences_of(text, language)) > 2)


def cut_recordings(
    recordings: Mapping[str, Uncut], clips: Sequence[Unaligned], language: str, workers: Workers
) -> Cuts:
    """`clips` are the speaker's short recordings. Several `recordings` may share a text."""
    cuts, readers = Cuts(), defaultdict(list)
    for name, recording in recordings.items():
        readers[recording.text].append(name)
    texts = _read_texts(list(readers), language, workers)
    cuts.skipped = {
        name: "its transcript has no words" for name, r in recordings.items() if not texts[r.text]
    }
    narrations = {
        n: Narration(texts[r.text], r.sound.cepstra) for n, r in recordings.items() if texts[r.text]
    }
    workers.say(f"finding {sum(map(len, texts.values()))} sentences in {len(narrations)} recordings")
    places = dict(zip(narrations, locate(list(narrations.values()), clips), strict=True))
    for name, (sentences, other_speech) in places.items():
        if not sentences:
            cuts.skipped[name] = (
                "none of its text is heard in it; check the text and --language, or --transcribe"
            )
            continue
        cuts.found[name] = {
            f"{name}#{i + 1}": Cut((at.start * STEP, at.stop * STEP), narrations[name].sentences[i])
            for i, at in sentences.items()
        }
        for at in other_speech:
            cuts.skipped[f"{name}@{_clock(at.start)}-{_clock(at.stop + 99)}"] = (
                "the text lacks what is heard there"
            )
    for text, names in readers.items():
        heard = [i for name in names if name in places for i in places[name].sentences]
        for first, stop in runs(~np.isin(np.arange(len(texts[text])), heard)) if heard else ():
            name = f"{names[0] if len(names) == 1 else 'text'}#{first + 1}" + f"-{stop}" * (stop > first + 1)
            cuts.skipped[name] = "this text is not heard"
            cuts.quotes[name] = _opening(texts[text][first].utterance)
    return cuts


def split_timed(utterance: Utterance) -> Iterator[tuple[tuple[Seconds, Seconds], Utterance]]:
    """Each sentence's span in an utterance that labels have timed, and the sentence timed from its start."""
    sentences = list(utterance.sentences())
    middles = [0.0, *((a[-1].end + b[0].start) / 2 for a, b in pairwise(sentences)), utterance.duration]
    for phrases, (earliest, latest) in zip(sentences, pairwise(middles), strict=True):
        start = max(earliest, phrases[0].start - MARGIN * STEP) // STEP * STEP
        end = min(latest, phrases[-1].end + MARGIN * STEP)
        yield (start, end), replace(utterance, phrases=phrases, duration=end).shifted(-start)


def _read_texts(texts: Sequence[str], language: str, workers: Workers) -> dict[str, list[Reading]]:
    sentences = [(text, _closed(sentence)) for text in texts for sentence in sentences_of(text, language)]
    readings = workers.map(partial(read_sentence, language=language), [s for _, s in sentences], "reading")
    read: dict[str, list[Reading]] = {text: [] for text in texts}
    for (text, _), reading in zip(sentences, readings, strict=True):
        read[text] += [reading] if reading else []
    return read


def _closed(sentence: Sentence) -> Sentence:
    """The first part of a very long sentence ends as if at a comma, as it does when it is spoken."""
    *tokens, last = sentence.tokens
    return Sentence((*tokens, replace(last, punctuation=","))) if sentence.continues else sentence


def _opening(utterance: Utterance) -> str:
    return " ".join(list({word.token: word.text for word in utterance.words}.values())[:QUOTED_WORDS])


def _clock(frame: int) -> str:
    minutes, seconds = divmod(int(frame * STEP), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}" if minutes >= 60 else f"{minutes}:{seconds:02}"
