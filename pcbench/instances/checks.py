"""Checks on the arrays and labels that a program hands in."""

from collections import Counter
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pcbench.arrays import Floats
from pcbench.errors import InputError
from pcbench.limits import LARGEST_NUMBER


def checked_numbers(name: str, values: ArrayLike) -> Floats:
    """A copy, so that neither side sees the other's later changes."""
    try:
        numbers = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numbers: {error}") from None
    refuse(name, numbers, np.isnan(numbers), "is not a number")
    too_large = np.isfinite(numbers) & (np.abs(numbers) > LARGEST_NUMBER)
    refuse(name, numbers, too_large, f"is past the limit of {LARGEST_NUMBER:g}")
    return numbers


def checked_table(name: str, values: ArrayLike) -> Floats:
    numbers = checked_numbers(name, values)
    if numbers.ndim != 2 or numbers.size == 0:
        raise InputError(f"{name} must have rows and columns, not the shape {numbers.shape}")
    return numbers


def checked_attribute(name: str, values: ArrayLike, count: int) -> Floats:
    numbers = checked_numbers(name, values)
    if numbers.shape != (count,):
        raise InputError(f"{name} must be {count} numbers, not the shape {numbers.shape}")
    refuse(name, numbers, numbers < 0, "is negative")
    if name != "capacities":
        refuse(name, numbers, np.isinf(numbers), "is not finite")
    return numbers


def refuse(name: str, numbers: Floats, wrong: ArrayLike, cause: str) -> None:
    if np.any(wrong):
        place = tuple(np.argwhere(wrong)[0])
        raise InputError(f"{name}[{', '.join(map(str, place))}] = {numbers[place]:g} {cause}")


class CheckedLabels(tuple[int | str, ...]):
    """An instance is copied at each change, and a million labels are slow to check again."""


def checked_labels(name: str, labels: Iterable[Any], count: int) -> tuple[int | str, ...]:
    if isinstance(labels, CheckedLabels) and len(labels) == count:
        return labels
    plain = CheckedLabels(labels)
    if not (are_text := set(map(type, plain)) == {str}):
        plain = CheckedLabels(
            int(each) if isinstance(each, Integral) else str(each) for each in plain
        )
    if len(plain) != count:
        raise InputError(f"{name} must be {count} labels, not {len(plain)}")
    if len(set(plain if are_text else map(str, plain))) < count:
        raise InputError(
            f"{name}: {Counter(map(str, plain)).most_common(1)[0][0]!r} is a duplicate"
        )
    return plain
