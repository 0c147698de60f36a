"""The numbers of a proof, which must be whole and in range."""

import numpy as np

from pcbench.arrays import Ints


class BadProof(Exception):
    """It does not show what it claims."""


def whole_numbers(values: list[int], below: int) -> Ints:
    numbers = np.array(values, None if values else np.int64)
    if numbers.dtype.kind != "i" or numbers.ndim != 1:
        raise BadProof("a list holds something other than whole numbers")
    if len(numbers) and not 0 <= numbers.min() <= numbers.max() < below:
        raise BadProof(f"a number is not from 0 to {below - 1}")
    return numbers
