"""Numbers that were written with a few decimals, as exact whole numbers."""

from fractions import Fraction

import numpy as np

from pcbench.arrays import Floats


def decimal_scale(values: Floats, terms: int) -> float | None:
    """The least power of ten that makes the values whole, if any `terms` then add exactly."""
    for digits in range(23):  # 10**22 is the last that a float holds exactly
        scale = 10.0**digits
        whole = np.rint(values * scale)
        if min(whole.sum(), terms * whole.max(initial=0)) >= 2**53:
            break
        if np.array_equal(whole / scale, values):
            return scale
    return None


def as_written(value: float) -> Fraction:
    """0.1 as one tenth, not as the nearest binary fraction."""
    return Fraction(repr(float(value)))
