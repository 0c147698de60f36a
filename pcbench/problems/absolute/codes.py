"""Exact comparisons of fractions, in 64-bit integers.

Every test here has the form a + b <= c, where b is whole, or a + b >= c, where c is whole. Only
the order of the fractional parts matters to those. So a number is coded as its whole part times
`unit`, plus the rank of its fractional part, and then numpy and the kernels compare exactly.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from pcbench.arrays import Ints

Number = tuple[Fraction, Fraction]
"""a + b ε, for an infinitely small ε > 0. That turns "less than r" into "at most r - ε"."""

_ZERO = Fraction(0), Fraction(0)


def exactly(value: Fraction) -> Number:
    return value, Fraction(0)


def encode(numbers: Sequence[Number]) -> tuple[Ints, int]:
    """The codes, and the code of 1. The code of -x is minus that of x."""
    split = {number: _split(number) for number in set(numbers)}
    parts = {part for _, part in split.values()} - {_ZERO}
    ordered = sorted(parts | {(1 - a, -b) for a, b in parts} | {_ZERO})
    rank, unit = {part: k for k, part in enumerate(ordered)}, len(ordered)
    code = {number: whole * unit + rank[part] for number, (whole, part) in split.items()}
    return np.array([code[number] for number in numbers], np.int64), unit


def _split(number: Number) -> tuple[int, Number]:
    whole, part = divmod(number[0], 1)
    if part == 0 and number[1] < 0:
        return whole - 1, (Fraction(1), number[1])
    return whole, (part, number[1])
