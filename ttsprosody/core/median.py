"""A median that needs no further import."""

from typing import Any

import numpy as np

from ttsprosody.core.units import Floats


def median(values: Floats) -> Any:
    """Return the median along the last axis.

    NumPy's own spends 15 ms importing masked arrays on first use, which slows a cold start.
    """
    ordered, count = np.sort(values), values.shape[-1]
    return (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2
