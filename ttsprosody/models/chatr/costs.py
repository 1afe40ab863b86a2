"""CHATR's subcosts: their weights, the options that switch them on, and the paper's equations."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from ttsprosody.core.errors import InputError, unknown_choice
from ttsprosody.core.units import Floats, Hertz
from ttsprosody.models.chatr.segments import POINTS

UNSET = math.nan
F0_SUBCOSTS = ("slope", "threshold", "difference")


@dataclass(frozen=True)
class Weights:
    """The weight of each subcost.

    Pitch is in semitones, power and cepstral distance in dB, and length in natural-log units.
    """

    substitute: float = UNSET  # another phone than the one wanted
    context: float = UNSET  # other phones around it
    structure: float = UNSET  # another stress, or another place in the word or phrase
    unclear: float = UNSET  # a unit that sounds unlike its label
    length: float = UNSET
    power: float = UNSET
    pitch: float = UNSET
    slope: float = UNSET
    threshold: float = UNSET  # the constant of equation 6
    join_cepstrum: float = UNSET
    join_power: float = UNSET
    join_pitch: float = UNSET
    difference: float = UNSET


WEIGHT_NAMES = tuple(field.name for field in fields(Weights))
DEFAULT_WEIGHTS = Weights(
    substitute=12.0,
    context=3.0,
    structure=0.5,
    unclear=0.4,
    length=1.5,
    power=0.07,
    pitch=10.0,
    slope=0.5,
    threshold=40.0,
    join_cepstrum=0.8,
    join_power=0.2,
    join_pitch=1.0,
    difference=3.0,
)


class SubcostChoice(NamedTuple):
    """Which of the paper's F0 subcosts are on, and where."""

    names: frozenset[str]
    partial: bool  # only where intonation is heard most


@dataclass(frozen=True)
class ChatrOptions(Weights):
    """The options that `--set` may change. A weight that is not set is the voice's own."""

    subcosts: str = "slope"
    preselect: int = 60  # candidates a phone; 0 keeps all
    beam: int = 30  # paths; 0 keeps all
    microprosody: bool = True

    def __post_init__(self) -> None:
        parse_subcosts(self.subcosts)


def parse_subcosts(text: str) -> SubcostChoice:
    """Parse a comma-separated list of F0 subcosts.

    `partial` alone means all three, applied only where intonation is heard most.

    >>> parse_subcosts("slope, partial")
    SubcostChoice(names=frozenset({'slope'}), partial=True)
    """
    choices = (*F0_SUBCOSTS, "all", "partial", "none")
    words = {word.strip().lower() for word in text.split(",")}
    if unrecognised := words - set(choices):
        raise unknown_choice("subcost", min(unrecognised), choices)
    if "none" in words and len(words) > 1:
        raise InputError(f"subcosts {text}: none cannot go with others; leave it out")
    every = "all" in words or words == {"partial"}
    return SubcostChoice(
        frozenset(name for name in F0_SUBCOSTS if every or name in words), "partial" in words
    )


F0_THRESHOLD: Hertz = 20.0
_OFFSETS = np.linspace(-0.5, 0.5, POINTS, dtype=np.float32)


def slope(points: Floats, lengths: Floats) -> Floats:
    """Return the F0 slope in semitones per second, by linear regression on each row of `points`.

    >>> slope(np.array([[0.0, 1, 2, 3, 4]]), np.array([0.5])).tolist()
    [8.0]
    """
    return (points * _OFFSETS).sum(axis=-1) / (_OFFSETS**2).sum() / lengths


def threshold_cost(target: Floats, unit: Floats) -> Floats:
    """Return 1 where a unit's F0 in Hz is too far from the target's, and else 0 (equations 5 and 6).

    The paper's constant is this subcost's weight.
    """
    return (np.abs(target - unit) > F0_THRESHOLD).astype(np.float32)


def difference_cost(unit_before: Floats, unit: Floats, target_before: Floats, target: Floats) -> Floats:
    """Return how far the F0 step between two units is from the target's step (equations 7 and 8)."""
    wanted = unit_before + (target - target_before)
    return np.abs(wanted - unit)


def cepstral_distance(ends: Floats, starts: Floats) -> Floats:
    """Return the Euclidean distance from each row of `ends` to each row of `starts`."""
    squares = np.einsum("ij,ij->i", ends, ends)[:, None] + np.einsum("ij,ij->i", starts, starts)
    return np.sqrt(np.maximum(squares - 2 * ends @ starts.T, 0))
