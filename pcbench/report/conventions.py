"""How an instance's distances were taken: in words, and as the digits that its values get."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from pcbench.output.table import Cell, Figure

_WORDS = {
    "nearest": "rounded",
    "floor": "rounded down",
    "ceil": "rounded up",
    "hundredths": "two decimals",
    "none": "unrounded",
    "next": "TSPLIB's GEO",
    "truncated": "whole coordinates",
    "euclidean": "on a plane",
}
_UNROUNDED_DIGITS = 7  # significant ones: more than any paper prints


def _terms(case: Mapping[str, Any]) -> list[str]:
    source = case.get("source") or {}
    changes = ["truncated"] * bool(source.get("truncate_coordinates"))
    changes += ["euclidean"] * bool(source.get("euclidean"))
    of_library = (case.get("benchmark") or "").split()[1:]
    return of_library or list(filter(None, [source.get("rounding"), *changes]))


def convention(case: Mapping[str, Any]) -> str | None:
    """Of a record. None where the distances are as the file gives them."""
    return ", ".join(_WORDS.get(term, term) for term in _terms(case)) or None


def decimals(words: str | None, values: Iterable[float]) -> int:
    """For the values of one case. `words` are those of `convention`."""
    finite = [value for value in values if math.isfinite(value)]
    if _is_in_hundredths(words):
        return 2
    for count in range(3):
        if all(round(value, count) == value for value in finite):
            return count
    return max(2, _UNROUNDED_DIGITS - 1 - math.floor(math.log10(max(finite))))


def _is_in_hundredths(words: str | None) -> bool:
    return (words or "").startswith(_WORDS["hundredths"])


def as_the_convention_has_it(words: str | None, value: float | None) -> Cell:
    """With all its digits, and for two decimals with the zeros at the end too."""
    is_short = value and _is_in_hundredths(words) and round(value, 2) == value
    return with_decimals(value, 2) if is_short else value


def with_decimals(value: float | None, count: int) -> Cell:
    return None if value is None or not math.isfinite(value) else Figure(f"{value:.{count}f}")
