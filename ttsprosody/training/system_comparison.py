"""Score several systems on the same sentences: folders of anyone's sound files, and our own synthesis."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from tqdm import tqdm

from ttsprosody.audio.sound import read_sound
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike, read_text
from ttsprosody.core.units import Floats
from ttsprosody.formats import helsinki
from ttsprosody.synthesis.speech import Speech
from ttsprosody.training.annotations import read_annotation
from ttsprosody.training.audio_analysis import MAX_WHOLE_DURATION
from ttsprosody.training.corpus import (
    Recording,
    find_name,
    find_recordings,
    find_sounds,
    read_corpus,
    read_ids,
)
from ttsprosody.training.paired_difference import Difference, correlation_difference
from ttsprosody.training.sound_scores import (
    ProminenceScore,
    Sound,
    SpokenScore,
    TrackedSound,
    correlation,
    has_many_speakers,
    paired_frames,
    score_frames,
    word_peaks,
)


class Comparison(dict[str, SpokenScore | ProminenceScore]):
    """Each system's score by its name.

    Attributes:
        differences: For each system after the first, how far each of its correlations is above the first's.
    """

    differences: dict[str, dict[str, Difference]]


class System(Protocol):
    """A source of speech for a corpus's sentences. Its methods raise InputError for one that it lacks."""

    def sound(self, recording: Recording) -> Sound:
        """Return its reading of a recording's text."""

    def timed_sound(self, name: str, text: str) -> tuple[Sound, Floats]:
        """Return its reading of a named sentence, and the start and end of each word."""


class SpokenSystem(NamedTuple):
    """A synthesiser of ours."""

    speak: Callable[[str], Speech]

    def sound(self, recording: Recording) -> Sound:
        """Speak a recording's text, which is in its transcript or else its labels."""
        text, labelled = (recording.text, None) if recording.text else read_annotation(recording, None)
        if labelled and not text:
            text = " ".join(word.text + word.punctuation for word in labelled.words if word.text)
        if not text:
            raise InputError("its labels name no words; add a transcript")
        return self.timed_sound(recording.name, text)[0]

    def timed_sound(self, name: str, text: str) -> tuple[Sound, Floats]:
        """Speak a text, and return the sound with the start and end of each word."""
        speech = self.speak(text)
        return (speech.samples, speech.sample_rate), np.array([(w.start, w.end) for w in speech.words])


class FolderSystem:
    """A folder of sound files that are named like the corpus's."""

    def __init__(self, folder: PathLike) -> None:
        """List the folder's sound files. Raises InputError if it has none."""
        self._folder, self._files = folder, find_sounds(folder)

    def sound(self, recording: Recording) -> Sound:
        """Read the file with a recording's name."""
        return _read_sentence(self._path(recording.name))

    def timed_sound(self, name: str, text: str) -> tuple[Sound, Floats]:
        """Read the file with this name, and the timings beside it, as `say --timings` writes them."""
        path = self._path(name)
        content = read_text(timings := path.with_suffix(".json"))
        try:
            spans = np.array([(word["start"], word["end"]) for word in json.loads(content)["words"]], float)
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f'{timings}: write it as {{"words": [{{"start": 0, "end": 1}}]}}') from error
        return _read_sentence(path), spans

    def _path(self, name: str) -> Path:
        """Return the sound file of a sentence."""
        if found := find_name(name, self._files):
            return self._files[found]
        raise InputError(f"{self._folder} has no {name}.wav")


def compare_systems(
    corpus: PathLike, ids: PathLike | None, systems: Mapping[str, System], *, progress: bool = False
) -> Comparison:
    """Score each system against what a corpus's readers did, on the sentences that all of them have.

    `corpus` is a folder of recordings, or a file of the Helsinki Prosody Corpus. `ids` is a file that names
    the recordings or sentences to use. Without it, all are used.
    """
    scores = Comparison()
    if Path(corpus).is_file():
        values = _gather(corpus, systems, _prominence_pairs(corpus, ids, systems.values(), progress))
        for name, pairs in values.items():
            scores[name] = ProminenceScore(correlation(*np.hstack(pairs)), len(pairs))
        measures = {"prominence": [0, 1]}
    else:
        needs_text = any(isinstance(system, SpokenSystem) for system in systems.values())
        recordings = (read_corpus if needs_text else find_recordings)(corpus, ids)
        values = _gather(corpus, systems, _pitch_pairs(recordings, systems, progress))
        if has_many_speakers([np.median(frames[0]) for frames in next(iter(values.values()))]):
            values = {name: [f - f.mean(axis=1, keepdims=True) for f in own] for name, own in values.items()}
        scores.update({name: score_frames(frames) for name, frames in values.items()})
        measures = {"r": [0, 2], "accent_r": [1, 3]}  # the rows that each correlates
    baseline, *others = values
    scores.differences = {
        name: {
            measure: correlation_difference(*([v[rows] for v in values[side]] for side in (name, baseline)))
            for measure, rows in measures.items()
        }
        for name in others
    }
    return scores


MAX_WARNINGS = 5  # of skipped sentences; the rest are only counted


def _gather(
    corpus: PathLike, names: Iterable[str], outcomes: Iterable[list[Floats] | str]
) -> dict[str, list[Floats]]:
    """Sort each sentence's values by system. An outcome that is text says why a sentence was skipped."""
    outcomes = list(outcomes)
    scored = [outcome for outcome in outcomes if not isinstance(outcome, str)]
    skipped = [outcome for outcome in outcomes if isinstance(outcome, str)]
    if not scored:
        reason = f"for example {skipped[0]}" if skipped else "give plain ones of 6 to 30 words"
        raise InputError(f"{corpus}: there is no sentence to score; {reason}")
    for reason in skipped[:MAX_WARNINGS]:
        log.warning(f"skipped {reason}")
    if len(skipped) > MAX_WARNINGS:
        log.warning(f"skipped {len(skipped) - MAX_WARNINGS} more, which leaves {len(scored)} to score")
    return {name: [values[i] for values in scored] for i, name in enumerate(names)}


def _pitch_pairs(
    recordings: Sequence[Recording], systems: Mapping[str, System], progress: bool
) -> Iterator[list[Floats] | str]:
    """Yield each system's `paired_frames` for each recording, or the reason to skip it."""
    for recording in tqdm(recordings, "scoring", disable=not progress, leave=False):
        try:
            recorded = _read_sentence(recording.audio)
            sounds = {name: system.sound(recording) for name, system in systems.items()}
        except InputError as error:
            yield f"{recording.name}: {error}"
            continue
        natural = TrackedSound.of(recorded)
        frames = {name: paired_frames(natural, TrackedSound.of(sound)) for name, sound in sounds.items()}
        if unvoiced := [name for name in frames if not frames[name].size]:
            yield f"{recording.name}: it has no voiced speech to compare with {unvoiced[0]}"
        else:
            yield list(frames.values())


def _prominence_pairs(
    labels: PathLike, ids: PathLike | None, systems: Iterable[System], progress: bool
) -> Iterator[list[Floats] | str]:
    """Yield each system's pitch peaks over the words' prominences for each sentence, or why it is skipped."""
    sentences = {sentence.name: sentence for sentence in helsinki.read(labels)}
    chosen = [sentences[name] for name in (read_ids(ids, sentences, labels) if ids else sentences)]
    for sentence in tqdm([s for s in chosen if s.is_plain], "scoring", disable=not progress, leave=False):
        try:
            readings = [system.timed_sound(sentence.name, sentence.text) for system in systems]
        except InputError as error:
            yield f"{sentence.name}: {error}"
            continue
        prominences = [word.prominence for word in sentence.words]
        if any(len(spans) != len(prominences) for _, spans in readings):
            yield f"{sentence.name}: it is not timed as {len(prominences)} words"
            continue
        pairs = [np.array([word_peaks(*reading), prominences]) for reading in readings]
        pairs = [pair[:, np.isfinite(pair[0])] for pair in pairs]
        yield pairs if all(pair.size for pair in pairs) else f"{sentence.name}: it has no voiced speech"


def _read_sentence(path: Path) -> Sound:
    """Read a sound file, and refuse one that is too long to warp."""
    samples, rate = read_sound(path)
    if len(samples) > MAX_WHOLE_DURATION * rate:
        raise InputError(f"{path} lasts over {MAX_WHOLE_DURATION:g} s; cut it into sentences")
    return samples, rate
