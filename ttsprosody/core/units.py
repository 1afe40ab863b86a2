"""Units of measurement and array types, with semitone conversion and a median."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Seconds: TypeAlias = float
Hertz: TypeAlias = float
Semitones: TypeAlias = float
Decibels: TypeAlias = float
Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def to_semitones(f0: ArrayLike, reference: Hertz) -> Floats:
    """Convert F0 in Hz to semitones above `reference`."""
    return 12 * np.log2(np.asarray(f0, float) / reference)


def to_hertz(semitones: ArrayLike, reference: Hertz) -> Floats:
    """Convert semitones above `reference` to F0 in Hz."""
    return reference * 2 ** (np.asarray(semitones, float) / 12)


def median(values: Floats) -> Any:
    """Return the median along the last axis.

    NumPy's own spends 15 ms importing masked arrays on first use, which slows a cold start.
    """
    ordered, count = np.sort(values), values.shape[-1]
    return (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2
