"""Cut recordings of several sentences into one piece a sentence, and report what only one side has."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from ttsprosody.alignment.aligner import Unaligned
from ttsprosody.alignment.frames import STEP
from ttsprosody.alignment.locating import MARGIN, Located, Narration, locate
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
    cuts, texts = Cuts(), _read_texts(dict.fromkeys(r.text for r in recordings.values()), language, workers)
    narrations = {name: Narration(texts[text], sound.cepstra) for name, (sound, text) in recordings.items()}
    workers.say(f"finding {sum(map(len, texts.values()))} sentences in {len(recordings)} recordings")
    readers: dict[str, dict[str, Located]] = {text: {} for text in texts}
    for name, located in zip(narrations, locate(list(narrations.values()), clips), strict=True):
        _add_recording(cuts, name, narrations[name].sentences, located)
        readers[recordings[name].text][name] = located
    for text, sentences in texts.items():
        _add_unheard(cuts, sentences, readers[text])
    return cuts


def _add_recording(cuts: Cuts, name: str, sentences: Sequence[Reading], located: Located) -> None:
    if not located.sentences:
        cuts.skipped[name] = "none of its text is heard in it; check the text and --language, or --transcribe"
        return
    cuts.found[name] = {
        f"{name}#{i + 1}": Cut((frames.start * STEP, frames.stop * STEP), sentences[i])
        for i, frames in located.sentences.items()
    }
    for frames in located.other_speech:
        start, end = _clock(floor(frames.start * STEP)), _clock(ceil(frames.stop * STEP))
        cuts.skipped[f"{name}@{start}-{end}"] = "the text lacks what is heard there"


def _add_unheard(cuts: Cuts, sentences: Sequence[Reading], readers: Mapping[str, Located]) -> None:
    heard = [i for located in readers.values() for i in located.sentences]
    source = next(iter(readers)) if len(readers) == 1 else "text"
    for first, stop in runs(~np.isin(np.arange(len(sentences)), heard)) if heard else ():
        name = f"{source}#{first + 1}" + f"-{stop}" * (stop > first + 1)
        cuts.skipped[name] = "this text is not heard"
        cuts.quotes[name] = _opening(sentences[first].utterance)


def split_timed(utterance: Utterance) -> Iterator[tuple[tuple[Seconds, Seconds], Utterance]]:
    """Each sentence's span in an utterance that labels have timed, and the sentence timed from its start."""
    sentences = list(utterance.sentences())
    middles = [0.0, *((a[-1].end + b[0].start) / 2 for a, b in pairwise(sentences)), utterance.duration]
    for phrases, (earliest, latest) in zip(sentences, pairwise(middles), strict=True):
        start = max(earliest, phrases[0].start - MARGIN * STEP) // STEP * STEP
        end = min(latest, phrases[-1].end + MARGIN * STEP)
        yield (start, end), replace(utterance, phrases=phrases, duration=end).shifted(-start)


def _read_texts(texts: Collection[str], language: str, workers: Workers) -> dict[str, list[Reading]]:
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


def _clock(time: int) -> str:
    minutes, seconds = divmod(time, 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}" if minutes >= 60 else f"{minutes}:{seconds:02}"
