"""Train an event detector on a folder of recordings, and compare the three feature sets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

import numpy as np
from tqdm import tqdm

from ttsprosody.audio.pitch import find_pitch_range, track_pitch
from ttsprosody.audio.sound import read_sound
from ttsprosody.core.errors import InputError, log
from ttsprosody.core.files import PathLike, atomic_output, require_distinct
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.models.tilt.analysis_synthesis import fit_events, synthesise
from ttsprosody.models.tilt.baum_welch import NEEDS_HMMLEARN, has_hmmlearn
from ttsprosody.models.tilt.detector import FEATURE_SETS, Detector, DetectorFile, FeatureSet
from ttsprosody.models.tilt.labels import (
    ACCENT,
    BOUNDARY,
    STEP,
    Labels,
    agreement,
    automatic_labels,
    f0_frames,
)
from ttsprosody.tools.tilt_analysis import read_labels
from ttsprosody.training.corpus import find_sounds

HELD_BACK = 4  # every fourth recording is held back for scoring, as in the paper
MAX_AUTOMATIC = 200  # recordings; more automatic labels teach nothing new
RANGE_SAMPLE = 20
_LABEL_SUFFIXES = (".events", ".textgrid", ".xlabel", ".lab")  # the first that a recording has is read


class DetectorScore(NamedTuple):
    """A detector's scores on the recordings held back."""

    correctness: float
    accuracy: float
    rmse: Hertz  # of analysis then synthesis with the detected events


@dataclass(frozen=True)
class DetectorTraining:
    """The outcome of training an event detector.

    Attributes:
        automatic: Whether the labels came from a rule, and not from the user.
        recordings: How many recordings were used.
        held_back: How many of them were held back for the scores.
        scores: Each feature set's correctness and accuracy, and its error in Hz.
        chosen: The most accurate feature set. The stored detector uses it, and has learned from every
            recording.
    """

    automatic: bool
    recordings: int
    held_back: int
    scores: dict[FeatureSet, DetectorScore]
    chosen: FeatureSet


def tilt_train(
    corpus: PathLike,
    output: PathLike,
    *,
    events: PathLike | None = None,
    ids: PathLike | None = None,
    progress: bool = False,
) -> DetectorTraining:
    """Train a detector of Tilt events on recordings, and store it in the file `output`.

    Args:
        corpus: A folder of recordings, which need no transcripts.
        output: The detector's file, for `tilt_analyse`.
        events: A folder of label files named after the recordings. By default, a rule labels the events.
        ids: A file that names the recordings to use. By default, all are used.
        progress: Report on standard error how far it has come.

    Returns:
        The scores of each feature set on held-back recordings, and the one that was chosen.
    """
    if not has_hmmlearn():
        raise InputError(NEEDS_HMMLEARN)
    sounds = find_sounds(corpus, ids)
    files = _label_files(events, sounds) if events is not None else {}
    require_distinct([*sounds.values(), *dict.fromkeys(files.values()), ids, output])
    names = list(files) or list(sounds)[:: math.ceil(len(sounds) / MAX_AUTOMATIC)]
    with atomic_output(output) as scratch:
        tracks = _tracks({name: sounds[name] for name in names}, progress)
        if len(tracks) < HELD_BACK:
            raise InputError(
                f"{events or corpus}: a detector needs at least {HELD_BACK} "
                f"{'labelled' if files else 'voiced'} recordings and has {len(tracks)}; add more"
            )
        labels = {n: read_labels(files[n], f0) if files else automatic_labels(f0) for n, f0 in tracks.items()}
        if not any(label.kind in (ACCENT, BOUNDARY) for own in labels.values() for label in own):
            raise InputError(f"{events or corpus}: there are no events to learn from; label some as a or b")
        data = list(tracks.values()), list(labels.values())
        scores = {name: _held_back_score(*data, name) for name in FEATURE_SETS}
        chosen = max(scores, key=lambda name: scores[name].accuracy)
        scratch.write_bytes(DetectorFile(Detector.train(*data, chosen), labels if files else {}).serialise())
    return DetectorTraining(not files, len(tracks), len(tracks) // HELD_BACK, scores, chosen)


def _held_back_score(tracks: Sequence[Floats], labels: Sequence[Labels], name: FeatureSet) -> DetectorScore:
    """Train a detector with one feature set on most recordings, and score it on the rest."""
    held = range(HELD_BACK - 1, len(tracks), HELD_BACK)
    kept = [i for i in range(len(tracks)) if i not in held]
    detector = Detector.train([tracks[i] for i in kept], [labels[i] for i in kept], name)
    found = [detector.detect(tracks[i]) for i in held]
    errors = np.concatenate([_resynthesis_errors(tracks[i], own) for i, own in zip(held, found, strict=True)])
    return DetectorScore(*agreement([labels[i] for i in held], found), float(np.sqrt(np.mean(errors**2))))


def _resynthesis_errors(f0: Floats, labels: Labels) -> Floats:
    """Return the error in Hz of each voiced frame, after analysis and synthesis with these labels."""
    voiced = np.flatnonzero(f0)
    return synthesise(fit_events(f0, labels)).at(voiced * STEP) - f0[voiced]


def _label_files(folder: PathLike, sounds: Mapping[str, Path]) -> dict[str, Path]:
    """Find the label file of each recording that has one. Raises InputError if none has."""
    found = {
        (normalize("NFC", name), path.suffix.lower()): path
        for path in sorted(Path(folder).rglob("*"))
        for name in (path.stem, path.relative_to(folder).with_suffix("").as_posix())
    }
    files = {
        name: found[name, suffix]
        for name in sounds
        for suffix in _LABEL_SUFFIXES[::-1]
        if (name, suffix) in found
    }
    if not files:
        example = next(iter(sounds))
        raise InputError(
            f"{folder}: no labels for these recordings; add, say, {example}.lab or {example}.TextGrid"
        )
    return files


def _tracks(sounds: Mapping[str, Path], progress: bool) -> dict[str, Floats]:
    """Track the F0 of each recording, and leave out those with no voiced speech."""
    paths = list(sounds.values())
    limits = find_pitch_range(map(read_sound, paths[:: len(paths) // RANGE_SAMPLE + 1]))
    tracks = {}
    for name, path in tqdm(sounds.items(), "measuring", disable=not progress, unit=" recordings"):
        f0 = f0_frames(track_pitch(*read_sound(path), limits))
        if np.count_nonzero(f0) * STEP >= 0.1:
            tracks[name] = f0
        else:
            log.warning(f"{path}: it has no voiced speech, and is left out")
    return tracks
