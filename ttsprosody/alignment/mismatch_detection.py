"""Detect recordings that do not match their transcript or labels.

A frame's shortfall is how much better some other phone of the speaker explains it than its own does, in log
likelihood. How much is usual depends on the speaker and the size of the corpus, so each recording is compared
with the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ttsprosody.alignment.acoustic_model import (
    FRAME_STEP,
    PAUSE,
    PAUSE_STATES,
    SPEECH_LEVEL,
    STATES_PER_PHONE,
    AcousticModel,
    StateIndex,
    frame_features,
    frame_levels,
    speech_span,
)
from ttsprosody.alignment.forced_aligner import training_sample
from ttsprosody.core.units import Bools, Decibels, Floats, Ints, Seconds
from ttsprosody.linguistics.utterance import Utterance

LOCAL_WINDOW = 60  # frames in the window that looks for a local mismatch
SLIP_WINDOW = 15  # recordings in the window that looks for texts shifted by a row
MAX_SHORTFALL = 15.0  # a cap on one frame's shortfall, so that one odd sound rejects no recording
MIN_USUAL = 0.5  # a floor on the usual shortfall, which overfitting makes tiny in a small corpus
MAX_USUAL = 3.0  # a cap on it: any more means that most of the corpus is mislabelled
# Multiples of the usual shortfall. A correct but shouted sentence reaches 2.3 overall and 2.9 in a stretch.
TOLERANCE, LOCAL_TOLERANCE = 2.55, 3.1
TRUNCATION_TOLERANCE = 1.7  # for a recording that breaks off while loud
LOUD_LEVEL: Decibels = -12.0
MAX_UNTRANSCRIBED: Seconds = 0.6  # of loud sound outside the words


class Fit(NamedTuple):
    """How well one recording fits its timed phones."""

    mean: float  # the mean shortfall of the frames inside phones
    worst: float  # the mean shortfall of the worst stretch
    worst_at: Seconds
    untranscribed: Seconds  # of loud sound outside the words
    breaks_off: bool  # it ends while loud, near its worst stretch


def find_mismatches(recordings: Sequence[tuple[Utterance, Floats]]) -> list[str | None]:
    """Describe how each recording differs from its utterance, or give `None` where they match.

    Each of `recordings` is a timed utterance with the cepstra of its sound.
    """
    if not recordings:
        return []
    if _texts_are_shuffled(recordings):
        return ["the corpus's texts seem to be under the wrong names"] * len(recordings)
    slipped = _slipped_rows(recordings)
    faults = iter(
        _acoustic_mismatches(
            [recording for recording, has_slipped in zip(recordings, slipped, strict=True) if not has_slipped]
        )
    )
    return [
        "the texts around here seem to have slipped by a row" if has_slipped else next(faults)
        for has_slipped in slipped
    ]


def _acoustic_mismatches(recordings: Sequence[tuple[Utterance, Floats]]) -> list[str | None]:
    """Describe each recording that fits its phones much worse than the others do; `None` for the rest."""
    if not recordings:
        return []
    fits = measure_fits(recordings)
    mean = float(np.clip(_usual_shortfall([fit.mean for fit in fits]), MIN_USUAL, MAX_USUAL))
    worst = float(np.clip(_usual_shortfall([fit.worst for fit in fits]), 2 * MIN_USUAL, 2 * MAX_USUAL))

    def fault(fit: Fit) -> str | None:
        """Name the first limit that `fit` exceeds, if any."""
        if fit.breaks_off and np.sqrt(fit.mean / mean * fit.worst / worst) > TRUNCATION_TOLERANCE:
            return "the sound breaks off before the words end"
        if fit.mean > TOLERANCE * mean:
            return "other words are heard"
        if fit.worst > LOCAL_TOLERANCE * worst:
            return f"something else is heard near {fit.worst_at:.1f} s"
        if fit.untranscribed > MAX_UNTRANSCRIBED:
            return f"{fit.untranscribed:.1f} s of sound lie outside the words"
        return None

    return [fault(fit) for fit in fits]


def _usual_shortfall(values: Sequence[float]) -> float:
    """Return the median, capped by the best fifth in case most recordings are wrong."""
    return float(min(np.median(values), 1.5 * np.percentile(values, 20)))


def _texts_are_shuffled(recordings: Sequence[tuple[Utterance, Floats]]) -> bool:
    """Tell whether the texts of the whole corpus are under the wrong names.

    The signs are that many phones are of minimum length, and that long texts have short sounds.
    """
    minimal_share = np.median(
        [
            np.mean(np.diff(utterance.spans) < (STATES_PER_PHONE + 0.5) * FRAME_STEP)
            for utterance, _ in recordings
        ]
    )
    if len(recordings) < 15 or minimal_share < 0.25:
        return False
    ranks = _lengths(recordings).argsort(axis=0).argsort(axis=0)
    return bool(np.corrcoef(*ranks.T)[0, 1] < 0.4)


def _slipped_rows(recordings: Sequence[tuple[Utterance, Floats]]) -> Bools:
    """Mark the recordings in any run whose lengths fit the neighbouring row's text better than their own."""
    texts, sounds = _lengths(recordings).T
    slipped = np.zeros(len(recordings), bool)
    for start in range(len(recordings) - SLIP_WINDOW):
        here, after = slice(start, start + SLIP_WINDOW), slice(start + 1, start + SLIP_WINDOW + 1)
        with np.errstate(invalid="ignore", divide="ignore"):  # equal lengths tell nothing
            fits = np.corrcoef([texts[here], texts[after], sounds[here], sounds[after]])[:2, 2:]
        if max(fits[0, 1], fits[1, 0]) > max(0.75, fits[0, 0] + 0.5):
            slipped[start : after.stop] = True
    return slipped


def _lengths(recordings: Sequence[tuple[Utterance, Floats]]) -> Ints:
    """Count the phones in each text and the frames of speech in each sound, shape (recordings, 2)."""
    return np.array(
        [
            (len(utterance.phones), (frame_levels(cepstra) > SPEECH_LEVEL).sum())
            for utterance, cepstra in recordings
        ]
    )


def measure_fits(recordings: Sequence[tuple[Utterance, Floats]]) -> list[Fit]:
    """Train an acoustic model on the recordings as they are timed, and measure how well each fits it."""
    state_index = StateIndex(utterance for utterance, _ in recordings)
    frames, states = [], []
    for utterance, cepstra in training_sample(
        recordings, sum(len(cepstra[speech_span(cepstra)]) for _, cepstra in recordings)
    ):
        part = speech_span(cepstra)
        frames.append(frame_features(cepstra)[part])
        states.append(_frame_states(state_index, utterance, len(cepstra))[part])
    acoustic_model = AcousticModel.train(state_index, frames, states)
    return [
        _measure_fit(
            acoustic_model, frame_features(cepstra), _frame_states(state_index, utterance, len(cepstra))
        )
        for utterance, cepstra in recordings
    ]


def _measure_fit(acoustic_model: AcousticModel, frames: Floats, states: Ints) -> Fit:
    """Measure the shortfalls of one recording, given the state of each frame."""
    scores, spoken = acoustic_model.scores(frames), states != PAUSE
    phones = scores[PAUSE_STATES:PAUSE].reshape(-1, STATES_PER_PHONE, len(frames)).max(axis=1)
    own = phones[np.maximum(states - PAUSE_STATES, 0) // STATES_PER_PHONE, np.arange(len(frames))]
    shortfall = np.minimum(scores.max(axis=0) - own, MAX_SHORTFALL) * spoken
    stretches = np.convolve(shortfall, np.ones(LOCAL_WINDOW) / LOCAL_WINDOW)
    middle = max(int(stretches.argmax()) - LOCAL_WINDOW // 2, 0)
    loud = frames[:, 0] > LOUD_LEVEL
    return Fit(
        mean=float(shortfall.sum() / max(spoken.sum(), 1)),
        worst=float(stretches.max()),
        worst_at=middle * FRAME_STEP,
        untranscribed=float((loud & ~spoken).sum() * FRAME_STEP),
        breaks_off=bool(loud[-5:].any()) and middle > len(frames) - 2 * LOCAL_WINDOW,
    )


def _frame_states(state_index: StateIndex, utterance: Utterance, count: int) -> Ints:
    """Return the state of each of `count` frames, giving each third of a phone the same time."""
    times = np.arange(count) * FRAME_STEP
    edge = np.searchsorted(utterance.spans.ravel(), times, "right")
    phone = np.minimum(edge // 2, len(utterance.phones) - 1)
    start, end = utterance.spans[phone].T
    third = np.clip(STATES_PER_PHONE * (times - start) / (end - start), 0, STATES_PER_PHONE - 1).astype(int)
    return np.where(edge % 2 == 1, state_index.states(utterance)[phone, third], PAUSE)
