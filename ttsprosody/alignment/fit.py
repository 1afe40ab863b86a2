"""Judge whether timed phones are what a recording holds.

A frame's shortfall is how much better some other phone of the speaker explains it than its own does.
How much is usual depends on the speaker and the size of the corpus, so each recording is compared
with the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ttsprosody.alignment.acoustics import PAUSE, PAUSES, Acoustics, StateIndex
from ttsprosody.alignment.aligner import spread_sample
from ttsprosody.alignment.frames import SPEECH, STATES, STEP, features, level, spoken_part
from ttsprosody.core.units import Bools, Decibels, Floats, Ints, Seconds
from ttsprosody.linguistics.utterance import Utterance

STRETCH = 60  # frames in the window that looks for a local mismatch
SLIP_WINDOW = 15  # recordings in the window that looks for texts shifted by a row
WORST_FRAME = 15.0  # a cap on one frame's shortfall, so that one odd sound rejects no recording
LEAST_USUAL = 0.5  # a floor on the usual shortfall, which overfitting makes tiny in a small corpus
MOST_USUAL = 3.0  # a cap on it: any more means that most of the corpus is mislabelled
# Multiples of the usual shortfall. A correct but shouted sentence reaches 2.3 overall and 2.9 in a stretch.
TOLERANCE, STRETCH_TOLERANCE = 2.55, 3.1
CUT_TOLERANCE = 1.7  # for a recording that breaks off while loud
LOUD: Decibels = -12.0
MOST_UNSPOKEN: Seconds = 0.6  # of loud sound outside the words


class Fit(NamedTuple):
    mean: float  # the mean shortfall of the frames inside phones
    worst: float  # the mean shortfall of the worst stretch
    worst_at: Seconds
    unspoken: Seconds
    breaks_off: bool


def find_misfits(recordings: Sequence[tuple[Utterance, Floats]]) -> list[str | None]:
    """For each utterance with its cepstra, how the sound differs from it, or `None` if they match."""
    if not recordings:
        return []
    if _shuffled(recordings):
        return ["the corpus's texts seem to be under the wrong names"] * len(recordings)
    slipped = _slipped(recordings)
    faults = iter(_faults([recording for recording, out in zip(recordings, slipped, strict=True) if not out]))
    return ["the texts around here seem to have slipped by a row" if out else next(faults) for out in slipped]


def _faults(recordings: Sequence[tuple[Utterance, Floats]]) -> list[str | None]:
    if not recordings:
        return []
    fits = measure_fits(recordings)
    mean = float(np.clip(_usual([fit.mean for fit in fits]), LEAST_USUAL, MOST_USUAL))
    worst = float(np.clip(_usual([fit.worst for fit in fits]), 2 * LEAST_USUAL, 2 * MOST_USUAL))

    def fault(fit: Fit) -> str | None:
        if fit.breaks_off and np.sqrt(fit.mean / mean * fit.worst / worst) > CUT_TOLERANCE:
            return "the sound breaks off before the words end"
        if fit.mean > TOLERANCE * mean:
            return "other words are heard"
        if fit.worst > STRETCH_TOLERANCE * worst:
            return f"something else is heard near {fit.worst_at:.1f} s"
        return (
            f"{fit.unspoken:.1f} s of sound lie outside the words" if fit.unspoken > MOST_UNSPOKEN else None
        )

    return [fault(fit) for fit in fits]


def _usual(values: Sequence[float]) -> float:
    """The median, capped by the best fifth in case most recordings are wrong."""
    return float(min(np.median(values), 1.5 * np.percentile(values, 20)))


def _shuffled(recordings: Sequence[tuple[Utterance, Floats]]) -> bool:
    """Whether all texts are misnamed: many phones are of minimum length, and long texts have short sounds."""
    crushed = np.median([np.mean(np.diff(u.spans) < (STATES + 0.5) * STEP) for u, _ in recordings])
    if len(recordings) < 15 or crushed < 0.25:
        return False
    ranks = _lengths(recordings).argsort(axis=0).argsort(axis=0)
    return bool(np.corrcoef(*ranks.T)[0, 1] < 0.4)


def _slipped(recordings: Sequence[tuple[Utterance, Floats]]) -> Bools:
    """Which recordings lie in a run whose lengths fit the neighbouring row's text better than their own."""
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
    """Phones in each text, and frames of speech in each sound."""
    return np.array([(len(u.phones), (level(cepstra) > SPEECH).sum()) for u, cepstra in recordings])


def measure_fits(recordings: Sequence[tuple[Utterance, Floats]]) -> list[Fit]:
    inventory = StateIndex(utterance for utterance, _ in recordings)
    frames, states = [], []
    for utterance, cepstra in spread_sample(recordings, sum(len(c[spoken_part(c)]) for _, c in recordings)):
        part = spoken_part(cepstra)
        frames.append(features(cepstra)[part])
        states.append(_frame_states(inventory, utterance, len(cepstra))[part])
    acoustics = Acoustics.train(inventory, frames, states)
    return [_fit(acoustics, features(c), _frame_states(inventory, u, len(c))) for u, c in recordings]


def _fit(acoustics: Acoustics, frames: Floats, states: Ints) -> Fit:
    scores, spoken = acoustics.scores(frames), states != PAUSE
    phones = scores[PAUSES:PAUSE].reshape(-1, STATES, len(frames)).max(axis=1)
    own = phones[np.maximum(states - PAUSES, 0) // STATES, np.arange(len(frames))]
    shortfall = np.minimum(scores.max(axis=0) - own, WORST_FRAME) * spoken
    stretches = np.convolve(shortfall, np.ones(STRETCH) / STRETCH)
    middle = max(int(stretches.argmax()) - STRETCH // 2, 0)
    loud = frames[:, 0] > LOUD
    return Fit(
        mean=float(shortfall.sum() / max(spoken.sum(), 1)),
        worst=float(stretches.max()),
        worst_at=middle * STEP,
        unspoken=float((loud & ~spoken).sum() * STEP),
        breaks_off=bool(loud[-5:].any()) and middle > len(frames) - 2 * STRETCH,
    )


def _frame_states(inventory: StateIndex, utterance: Utterance, count: int) -> Ints:
    """The state of each frame, giving each third of a phone the same time."""
    times = np.arange(count) * STEP
    edge = np.searchsorted(utterance.spans.ravel(), times, "right")
    phone = np.minimum(edge // 2, len(utterance.phones) - 1)
    start, end = utterance.spans[phone].T
    third = np.clip(STATES * (times - start) / (end - start), 0, STATES - 1).astype(int)
    return np.where(edge % 2 == 1, inventory.states(utterance)[phone, third], PAUSE)
