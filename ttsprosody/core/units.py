"""Names for the quantities that pass between modules."""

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
    return 12 * np.log2(np.asarray(f0, float) / reference)


def to_hertz(semitones: ArrayLike, reference: Hertz) -> Floats:
    return reference * 2 ** (np.asarray(semitones, float) / 12)
