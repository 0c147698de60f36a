"""Sines and their inverses that are the same to the last bit on every machine.

NumPy's differ from one CPU to the next. These are Taylor series, in the operations that IEEE 754
defines exactly, and are within a few units in the last place.
"""

import math

import numpy as np

from pcbench.arrays import Floats
from pcbench.kernels.compiled import kernel

# Coefficients of the powers of x², highest first.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(9, 0, -1))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(9, 0, -1))
_ARCSINE = tuple(math.comb(2 * k, k) / (4**k * (2 * k + 1)) for k in range(24, 0, -1))
# A right angle in two parts. The first has so few digits that its multiples are exact.
_RIGHT_ANGLE = 1.5707963267341256, 6.077100506506192e-11
_RUN = 512  # values at a time, so that each term of a long series is a loop of vector instructions


@kernel
def _turned_sine(angles: Floats, quarters: float) -> Floats:
    values = np.empty_like(angles)
    for k in range(len(angles)):
        turns = np.rint(angles[k] * (2 / math.pi))
        x = angles[k] - turns * _RIGHT_ANGLE[0] - turns * _RIGHT_ANGLE[1]
        square, sine, cosine = x * x, 0.0, 0.0
        for term in range(len(_SINE)):
            sine, cosine = (sine + _SINE[term]) * square, (cosine + _COSINE[term]) * square
        quadrant = turns + quarters - 4 * np.floor((turns + quarters) / 4)
        value = 1 + cosine if (quadrant == 1) | (quadrant == 3) else x + x * sine
        values[k] = -value if quadrant >= 2 else value
    return values


@kernel
def _arcsine(sines: Floats) -> Floats:
    angles = np.empty_like(sines)
    for k in range(len(sines)):
        angles[k] = np.sqrt((1 - sines[k]) / 2) if sines[k] > 0.5 else sines[k]
    squares = np.empty(_RUN)
    series = np.empty(_RUN)
    for start in range(0, len(sines), _RUN):
        xs = angles[start : start + _RUN]
        for k in range(len(xs)):
            squares[k] = xs[k] * xs[k]
            series[k] = 0.0
        for term in _ARCSINE:
            for k in range(len(xs)):
                series[k] = (series[k] + term) * squares[k]
        for k in range(len(xs)):
            angle = xs[k] + xs[k] * series[k]
            xs[k] = math.pi / 2 - 2 * angle if sines[start + k] > 0.5 else angle
    return angles


def sin(angles: Floats) -> Floats:
    return _turned_sine(angles.ravel(), 0).reshape(angles.shape)


def cos(angles: Floats) -> Floats:
    return _turned_sine(angles.ravel(), 1).reshape(angles.shape)


def arcsin(sines: Floats) -> Floats:
    """For sines from 0 to 1."""
    return _arcsine(sines.ravel()).reshape(sines.shape)


def arccos(cosines: Floats) -> Floats:
    acute = 2 * arcsin(np.sqrt((1 - np.abs(cosines)) / 2))
    return np.where(cosines < 0, math.pi - acute, acute)
