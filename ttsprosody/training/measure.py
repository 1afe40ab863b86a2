"""Measure recordings into examples, setting aside those that would teach a voice something wrong."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ttsprosody.alignment.aligner import Aligner, Unaligned
from ttsprosody.alignment.fit import find_misfits
from ttsprosody.alignment.matching import fill_unknown_words, has_unknown_words, put_words
from ttsprosody.alignment.reading import Reading, read_aloud, reader
from ttsprosody.audio.pitch import PitchRange
from ttsprosody.core.contour import within
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike
from ttsprosody.core.units import Seconds
from ttsprosody.linguistics.utterance import Utterance
from ttsprosody.models.base import Example
from ttsprosody.training.analysis import LONGEST, Analysis, analyse, speaker_range
from ttsprosody.training.annotation import corpus_language, read_annotation
from ttsprosody.training.cache import cache_folder, clear_scraps
from ttsprosody.training.corpus import Recording, read_corpus
from ttsprosody.training.cutting import LONG, Cuts, Uncut, cut_recordings, needs_cutting, split_timed
from ttsprosody.training.origins import Origin
from ttsprosody.training.workers import Workers, start_workers

OVERRUN: Seconds = 0.1  # by which labels may outlast their sound
FASTEST_TEXT = 60  # characters a second; nobody reaches half of it


@dataclass(frozen=True)
class Measured:
    examples: list[Example]
    skipped: dict[str, str]  # the reason for each, by name
    origins: dict[str, Origin]  # of each example, by name


class _Parts(NamedTuple):
    """One recording, before it is compared with the others. It has labels, a reading or both."""

    sound: Analysis
    labelled: Utterance | None
    reading: Reading | None

    @property
    def clip(self) -> Unaligned | None:
        """If it needs the aligner."""
        if self.reading and (self.labelled is None or has_unknown_words(self.labelled)):
            return Unaligned(self.reading, self.sound.cepstra, self.sound.duration)
        return None


def load_examples(
    corpus: PathLike,
    *,
    ids: PathLike | None = None,
    language: str | None = None,
    jobs: int = -1,
    progress: bool = False,
) -> list[Example]:
    """The usable recordings of a corpus. Each of the others is a warning."""
    return measure_corpus(corpus, ids=ids, language=language, jobs=jobs, progress=progress).examples


def measure_corpus(
    corpus: PathLike, *, ids: PathLike | None, language: str | None, jobs: int = -1, progress: bool = False
) -> Measured:
    recordings = read_corpus(corpus, ids)
    with start_workers(jobs, progress=progress) as workers:
        return measure(recordings, choose_language(recordings, language, workers), workers)


def choose_language(recordings: Sequence[Recording], given: str | None, workers: Workers) -> str:
    if given:
        return given
    if found := corpus_language(recordings):
        workers.say(f"language: {found}, by the transcripts and labels")
    else:
        log.warning("the corpus's language is not clear, so it is read as English; name it with --language")
    return found or "en"


def measure(recordings: Sequence[Recording], language: str, workers: Workers) -> Measured:
    """Raises InputError if none is usable."""
    if not all(r.companions and r.companions[0].suffix.lower() == ".utt" for r in recordings):
        reader(language)  # refuse an unknown language once, and at once
    cache = cache_folder()
    limits = speaker_range([recording.audio for recording in recordings], cache)
    results = workers.map(partial(_parts, language, limits, cache), recordings, "measuring")
    clear_scraps(cache)
    outcomes = dict(zip(recordings, results, strict=True))
    cuts = _cut(outcomes, language, workers)
    skipped = {r.name: reason for r, reason in outcomes.items() if isinstance(reason, str)} | cuts.skipped
    pieces = [piece for pair in outcomes.items() for piece in _pieces(*pair, cuts)]
    usable, origins = {name: parts for name, parts, _ in pieces}, {name: origin for name, _, origin in pieces}

    clips = [clip for parts in usable.values() if (clip := parts.clip)]
    if clips:
        workers.say(f"aligning {len(clips)} recordings")
    aligner = Aligner.train(clips) if clips else None
    examples = []
    for name, parts in usable.items():
        try:
            examples.append(_example(name, parts.sound, _timed(parts, aligner)))
        except InputError as error:
            skipped[name] = str(error)
    misfits = find_misfits([(example.utterance, example.cepstra) for example in examples])
    for example, fault in zip(examples, misfits, strict=True):
        if fault:
            source = "labels" if usable[example.name].labelled else "transcript"
            skipped[example.name] = f"it does not match its {source}: {fault}"

    examples = [example for example in examples if example.name not in skipped]
    if not examples:
        name, reason = min(skipped.items())
        raise InputError(
            f"{recordings[0].audio.parent}: no recording is usable; for example {name}: {reason}"
        )
    skipped = dict(sorted(skipped.items(), key=lambda item: _counting_order(item[0])))
    for name, reason in skipped.items():
        log.warning(f"skipped {name}: {reason}" + (f": {cuts.quotes[name]}…" if name in cuts.quotes else ""))
    return Measured(examples, skipped, origins)


def _counting_order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def _cut(outcomes: Mapping[Recording, _Parts | Uncut | str], language: str, workers: Workers) -> Cuts:
    uncut = {recording.name: parts for recording, parts in outcomes.items() if isinstance(parts, Uncut)}
    clips = [parts.clip for parts in outcomes.values() if isinstance(parts, _Parts) and parts.clip]
    return cut_recordings(uncut, clips, language, workers) if uncut else Cuts()


def _pieces(
    recording: Recording, outcome: _Parts | Uncut | str, cuts: Cuts
) -> Iterator[tuple[str, _Parts, Origin]]:
    """What gives one example each: a short recording whole, and a long one by sentences."""
    if isinstance(outcome, Uncut):
        for name, (span, reading) in cuts.found.get(recording.name, {}).items():
            yield name, _Parts(outcome.sound.between(*span), None, reading), Origin(recording, span)
    elif isinstance(outcome, _Parts) and outcome.sound.duration <= LONG:
        yield recording.name, outcome, Origin(recording)
    elif isinstance(outcome, _Parts) and outcome.labelled:
        for number, (span, sentence) in enumerate(split_timed(outcome.labelled), 1):
            parts = _Parts(outcome.sound.between(*span), sentence, None)
            yield f"{recording.name}#{number}", parts, Origin(recording, span)


def _parts(language: str, limits: PitchRange, cache: Path, recording: Recording) -> _Parts | Uncut | str:
    """Or the reason to skip it, which names no folder because it is kept in the voice."""
    try:
        text, labelled = read_annotation(recording, language)
        sound = analyse(recording.audio, limits, cache)
        if labelled and (end := labelled.phones[-1].end) > sound.duration + OVERRUN:
            return f"its labels run to {end:.2f} s, and its sound only to {sound.duration:.2f} s"
        if labelled and text and sound.duration > (LONG if has_unknown_words(labelled) else LONGEST):
            labelled = None  # matching so many labels to the text would cost more than aligning afresh
        if not labelled and needs_cutting(sound.duration, text, language):
            return Uncut(sound, text)
        if len(text) > FASTEST_TEXT * sound.duration:
            return "its sound is too short for its transcript"
        reading = read_aloud(text, language) if text else None
        if labelled and sound.duration > LONG:  # it gets its punctuation now, to be split by
            labelled, reading = _timed(_Parts(sound, labelled, reading), None), None
        return _Parts(sound, labelled, reading) if labelled or reading else "its transcript has no words"
    except InputError as error:
        reason = str(error)
        for path in (recording.audio, *recording.companions):
            reason = reason.replace(str(path), path.name)
        return reason


def _timed(parts: _Parts, aligner: Aligner | None) -> Utterance:
    utterance = parts.labelled
    if aligner and parts.clip:
        aligned = aligner.align(parts.clip)
        if aligned is None:
            raise InputError("its sound is too short for its transcript")
        if utterance is None:
            return aligned
        utterance = fill_unknown_words(utterance, aligned)
    if utterance and parts.reading:
        utterance = put_words(utterance, parts.reading.utterance)
    if utterance is None:
        raise InputError("its transcript and its labels are of different sentences")
    if has_unknown_words(utterance):
        raise InputError("its labels mark a word as unknown, and no transcript has that word")
    return replace(utterance, duration=max(parts.sound.duration, utterance.phones[-1].end))


def _example(name: str, sound: Analysis, utterance: Utterance) -> Example:
    spoken = within(sound.pitch.times, utterance.spans)  # pauses may hold hum
    pitch = sound.pitch.scaled(spoken.astype(float))
    if pitch.voiced.sum() < 5:
        raise InputError("no voice is heard in its words")
    return Example(name, utterance, pitch, sound.cepstra)
