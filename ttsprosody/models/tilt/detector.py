"""Detect Tilt events with one five-state HMM for each kind of label, and keep the detector in a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from itertools import pairwise
from typing import Any, Literal, Self, TypeAlias, get_args
from zipfile import BadZipFile
from zlib import error as ZlibError

import numpy as np

from ttsprosody.core.errors import InputError
from ttsprosody.core.files import PathLike, read_bytes
from ttsprosody.core.units import Floats, Ints, Semitones, to_semitones
from ttsprosody.models.base import Stored
from ttsprosody.models.tilt.baum_welch import train_hmm
from ttsprosody.models.tilt.labels import (
    ACCENT,
    CONNECTION,
    KINDS,
    PAUSE,
    SILENCE,
    Label,
    Labels,
    fill_label_gaps,
    interpolate_unvoiced,
    pauses,
)
from ttsprosody.numerics.smoothing import running_median
from ttsprosody.numerics.viterbi import viterbi

FeatureSet: TypeAlias = Literal["raw", "smoothed", "interpolated"]
FEATURE_SETS: tuple[FeatureSet, ...] = get_args(FeatureSet)

STATES = 5
UNVOICED: Semitones = -12.0  # stands for the paper's 0 Hz, which has no place on a scale of semitones
USUAL_RANGE: Semitones = 7.0  # from the 10th percentile to the 90th
DELTA_REACH = 4  # frames on each side
EVENT_BONUS = 8.0  # a log likelihood; without it, one long accent swallows its neighbours
FORBIDDEN = 1e6  # a cost; finite, so that any input has a path
GRAMMAR = np.array(  # which label (columns) may follow which (rows), in the order of `KINDS`
    [
        [1, 1, 1, 1],
        [0, 0, 0, 1],
        [1, 1, 0, 1],
        [1, 1, 1, 0],
    ]
)


def observations(f0: Floats, feature_set: FeatureSet) -> Floats:
    """Compute the HMMs' features: pitch, delta and delta-delta, shape (frames, 3).

    Pitch is in semitones about its median, and a wide range is narrowed, so that any speaker suits.
    """
    if not f0.any():
        return np.tile([UNVOICED, 0, 0], (len(f0), 1))
    pitch = to_semitones(interpolate_unvoiced(f0), float(np.median(f0[f0 > 0])))
    pitch /= max(float(np.ptp(np.percentile(pitch[f0 > 0], [10, 90]))) / USUAL_RANGE, 1)
    if feature_set != "interpolated":
        pitch = np.where(f0 > 0, pitch, UNVOICED)
    if feature_set != "raw":
        pitch = running_median(pitch, 3)
    return np.column_stack([pitch, delta(pitch), delta(delta(pitch))])


def delta(values: Floats) -> Floats:
    """Return the slope of a regression line about each frame."""
    offsets = np.arange(-DELTA_REACH, DELTA_REACH + 1)
    return np.correlate(np.pad(values, DELTA_REACH, "edge"), offsets / (offsets @ offsets))


@dataclass(frozen=True, eq=False)
class Detector(Stored):
    """The event detector: one HMM for each kind of label, and a bigram grammar over them."""

    feature_set: np.ndarray  # one of `FEATURE_SETS`
    means: Floats  # (kinds, states, 3)
    variances: Floats
    leaving: Floats  # (kinds, states): the chance of moving on
    grammar: Floats  # (kinds, kinds): the chance that one label follows another
    shortest_pause: Ints  # in frames; a shorter gap in the voicing is a consonant

    def __post_init__(self) -> None:
        shapes = [array.shape for array in (self.means, self.variances, self.leaving, self.grammar)]
        kinds = len(KINDS)
        if (
            str(self.feature_set) not in FEATURE_SETS
            or shapes != [(kinds, STATES, 3), (kinds, STATES, 3), (kinds, STATES), (kinds, kinds)]
            or not (self.variances > 0).all()
        ):
            raise ValueError("these arrays are not a detector")

    @classmethod
    def train(cls, tracks: Sequence[Floats], labels: Sequence[Labels], feature_set: FeatureSet) -> Self:
        """Train on F0 every 10 ms and its labels. A kind of label that never occurs is never detected."""
        observed = [observations(f0, feature_set) for f0 in tracks]
        overall_variance = np.concatenate(observed).var(axis=0) + 1e-6
        segments: dict[str, list[Floats]] = {kind: [] for kind in KINDS}
        counts = np.zeros(GRAMMAR.shape)
        for frames, track_labels in zip(observed, labels, strict=True):
            usable = [label for label in track_labels if label.stop - label.start >= STATES]
            for start, stop, kind in usable:
                segments[kind].append(frames[start:stop])
            for a, b in pairwise(track_labels):
                counts[KINDS.index(a.kind), KINDS.index(b.kind)] += 1
        hmms = [train_hmm(segments[kind], STATES, overall_variance) for kind in KINDS]
        # The labels may show a sequence that the grammar lacks, such as a boundary with no pause after it.
        detectable = [bool(segments[kind]) or kind in (CONNECTION, SILENCE) for kind in KINDS]
        counts = (counts + GRAMMAR) * detectable
        means, variances, leaving = map(np.array, zip(*hmms, strict=True))
        gaps = [
            stop - start
            for track_labels in labels
            for start, stop, kind in track_labels[1:-1]
            if kind == SILENCE
        ]
        pause = np.array(min(np.percentile(gaps or [PAUSE], 10), PAUSE), int)
        return cls(np.array(feature_set), means, variances, leaving, counts / counts.sum(1)[:, None], pause)

    def detect(self, f0: Floats) -> list[Label]:
        """Label every frame of F0 by Viterbi decoding."""
        costs = self._frame_costs(observations(f0, self.feature_set.item()))
        # 1. Allow silence only in pauses, and require it in long ones. The first and last labels must be
        # whole, unless they are silence.
        silence = np.array(KINDS) == SILENCE
        costs[~pauses(f0, int(self.shortest_pause))[:, None] & silence] += FORBIDDEN
        costs[pauses(f0)[:, None] & ~silence] += FORBIDDEN
        costs[0, :, 1:] += FORBIDDEN * ~silence[:, None]
        costs[-1, :, :-1] += FORBIDDEN * ~silence[:, None]
        # 2. Decode. A label starts where the path enters another HMM, or goes back to the start of its own.
        path = np.array(
            viterbi(list(costs.reshape(len(f0), -1)), lambda i, before: self._transition_costs)[0]
        )
        starts = np.flatnonzero(np.diff(path // STATES, prepend=-1) | (np.diff(path, prepend=0) < 0)).tolist()
        return fill_label_gaps(
            [Label(a, b, KINDS[path[a] // STATES]) for a, b in pairwise([*starts, len(f0)])], f0
        )

    def _frame_costs(self, observed: Floats) -> Floats:
        """Return negative log likelihoods, shape (frames, kinds, states)."""
        errors = (observed[:, None, None] - self.means) ** 2 / self.variances
        return 0.5 * (errors + np.log(self.variances)).sum(axis=-1)

    @cached_property
    def _transition_costs(self) -> Floats:
        """The cost of going from each state to each, with the HMMs end to end."""
        leaving = self.leaving.ravel()
        onward = np.eye(len(leaving), k=1)
        onward[STATES - 1 :: STATES, ::STATES] = self.grammar * np.exp(
            EVENT_BONUS * (np.array(KINDS) == ACCENT)
        )
        chances = np.diag(1 - leaving) + leaving[:, None] * onward
        # Whatever the labels were like, a pause may come at any time.
        chances[:, KINDS.index(SILENCE) * STATES] += 1e-30
        return np.where(chances > 0, -np.log(np.maximum(chances, 1e-300)), 10 * FORBIDDEN)


FORMAT = 1


@dataclass(frozen=True, eq=False)
class DetectorFile:
    """The file that `tilt train` writes: a detector, and the user's labels that it learned from."""

    detector: Detector
    given: Mapping[str, Labels]  # by recording; empty if the labels were automatic

    def own_labels(self, name: str, f0: Floats) -> Labels | None:
        """Return the user's labels for a recording, or `None`.

        Different corpora use the same names, so the length must match too.
        """
        labels = self.given.get(name)
        return labels if labels and abs(labels[-1].stop - len(f0)) <= 1 else None

    def serialise(self) -> bytes:
        """Return the contents of the file, in NumPy's .npz format."""
        rows = [
            (i, start, stop, KINDS.index(kind))
            for i, labels in enumerate(self.given.values())
            for start, stop, kind in labels
        ]
        arrays: dict[str, Any] = self.detector.arrays() | {
            "format": FORMAT,
            "names": np.array(list(self.given), str),
            "labels": np.array(rows, np.int32).reshape(-1, 4),
        }
        np.savez_compressed(buffer := BytesIO(), allow_pickle=False, **arrays)
        return buffer.getvalue()

    @classmethod
    def read(cls, path: PathLike) -> Self:
        """Read a detector file, raising `InputError` if it is damaged or of a later format."""
        data = read_bytes(path)
        try:
            with np.load(BytesIO(data), allow_pickle=False) as arrays:
                if (version := int(arrays["format"])) == FORMAT:
                    return cls(
                        Detector.from_arrays(arrays), _labels_by_recording(arrays["names"], arrays["labels"])
                    )
        except (OSError, ValueError, LookupError, TypeError, EOFError, BadZipFile, ZlibError) as error:
            raise InputError(f"{path}: damaged, or not a detector; make one with `tilt train`") from error
        raise InputError(f"{path}: this detector has format {version}; upgrade ttsprosody to read it")


def _labels_by_recording(names: Sequence[str], rows: np.ndarray) -> dict[str, list[Label]]:
    """Group stored rows of (recording, start, stop, kind) into labels by recording name."""
    given: dict[str, list[Label]] = {}
    for recording, start, stop, kind in rows.tolist():
        given.setdefault(str(names[recording]), []).append(Label(start, stop, KINDS[kind]))
    return given
