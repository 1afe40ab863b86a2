"""A median that starts fast: NumPy's own spends 15 ms importing masked arrays on first use."""

from typing import Any

import numpy as np

from ttsprosody.core.units import Floats


def median(values: Floats) -> Any:
    """Along the last axis."""
    ordered, count = np.sort(values), values.shape[-1]
    return (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2
