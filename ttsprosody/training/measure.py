"""Measure recordings into examples, setting aside those that would teach a voice something wrong."""

from collections.abc import Sequence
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
from ttsprosody.training.analysis import Analysis, analyse, speaker_range
from ttsprosody.training.annotation import corpus_language, read_annotation
from ttsprosody.training.cache import cache_folder
from ttsprosody.training.corpus import Recording, read_corpus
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
    recordings = read_corpus(corpus, ids)
    with start_workers(jobs, progress=progress) as workers:
        return measure(recordings, choose_language(recordings, language, workers), workers).examples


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
    outcomes = {recording.name: result for recording, result in zip(recordings, results, strict=True)}
    skipped = {name: reason for name, reason in outcomes.items() if isinstance(reason, str)}
    usable = {name: parts for name, parts in outcomes.items() if isinstance(parts, _Parts)}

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

    skipped = dict(sorted(skipped.items()))
    if len(skipped) == len(recordings):
        name, reason = next(iter(skipped.items()))
        raise InputError(
            f"{recordings[0].audio.parent}: no recording is usable; for example {name}: {reason}"
        )
    for name, reason in skipped.items():
        log.warning(f"skipped {name}: {reason}")
    origins = {recording.name: Origin(recording) for recording in recordings}
    return Measured([example for example in examples if example.name not in skipped], skipped, origins)


def _parts(language: str, limits: PitchRange, cache: Path, recording: Recording) -> _Parts | str:
    """Or the reason to skip it, which names no folder because it is kept in the voice."""
    try:
        text, labelled = read_annotation(recording, language)
        sound = analyse(recording.audio, limits, cache)
        if labelled and (end := labelled.phones[-1].end) > sound.duration + OVERRUN:
            return f"its labels run to {end:.2f} s, and its sound only to {sound.duration:.2f} s"
        if len(text) > FASTEST_TEXT * sound.duration:
            return "its sound is too short for its transcript"
        reading = read_aloud(text, language) if text else None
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
