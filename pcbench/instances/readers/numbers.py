"""Rows of numbers that remember their line, so that an error can name it."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from pcbench.arrays import Array, Floats
from pcbench.errors import InputError
from pcbench.limits import LARGEST_NUMBER, check_node_count

NUMBER = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity)", re.IGNORECASE)

Line = tuple[int, str]


def split_lines(text: str) -> list[Line]:
    """The number and the text of each line that is not blank."""
    return [line for line in enumerate(text.split("\n"), start=1) if line[1].strip()]


def first_widths(text: str) -> list[int]:
    """Return how many words each of the first three lines has that are not blank, or else 0."""
    lines = islice(re.finditer(r"\S[^\n]*", text), 3)
    return [*(len(line[0].split()) for line in lines), 0, 0, 0][:3]


def refuse_non_numbers(lines: list[Line]) -> None:
    for number, text in lines:
        if text.strip("0123456789 \t"):
            for word in text.split():
                if not NUMBER.fullmatch(word):
                    raise InputError(f"line {number}: {word[:40]!r} is not a number")


def whole_numbers(line: Line, meaning: str) -> list[int]:
    """A header line such as `n edges p`."""
    number, words = line[0], line[1].split()
    if len(words) != len(meaning.split()) or not all(
        word.isdecimal() and len(word) < 19 for word in words
    ):
        found = " ".join(words)[:60]
        raise InputError(f"line {number}: expected the whole numbers `{meaning}`, not {found!r}")
    return [int(word) for word in words]


def check_size_and_p(line: Line, n: int, p: int) -> None:
    check_node_count(n, f"line {line[0]}")
    if p < 1:
        raise InputError(f"line {line[0]}: p must be at least 1, not {p}")


@dataclass(frozen=True)
class Rows:
    values: Floats
    lines: list[Line]

    @classmethod
    def parse(cls, lines: list[Line], count: int, meaning: str, things: str, after: int) -> "Rows":
        """Exactly `count` lines, each with the columns that `meaning` names."""
        shape = count, len(meaning.split())
        values = np.empty((0, 0))
        with suppress(ValueError):  # the slow reading below names the fault
            if lines:
                values = np.loadtxt([text for _, text in lines], comments=None, ndmin=2)
        if values.shape != shape or np.isnan(values).any():
            _check_layout(lines, count, meaning, things, after)
            refuse_non_numbers(lines)
            values = np.array([text.split() for _, text in lines], np.float64).reshape(shape)
        rows = cls(values, lines)
        too_large = np.isfinite(values) & (np.abs(values) > LARGEST_NUMBER)
        rows.refuse(too_large, f"a number is past the limit of {LARGEST_NUMBER:g}")
        return rows

    def edges(self, n: int) -> tuple[Floats, Floats]:
        """From rows of two node numbers and a length: the nodes from 0, and the lengths."""
        ends, lengths = self.values[:, :2], self.values[:, 2]
        self.refuse(ends == 0, "its nodes start at 0, and this format numbers them from 1")
        unknown = (ends < 1) | (ends > n) | (ends != np.floor(ends))
        self.refuse(unknown, f"a node number is not one of 1 to {n}")
        self.refuse(lengths < 0, "the length is negative")
        return ends - 1, lengths

    def refuse(self, wrong: Array, cause: str) -> None:
        """Fail at the first row in which `wrong` holds."""
        if wrong.any():
            number, text = self.lines[np.argwhere(wrong)[0, 0]]
            raise InputError(f"line {number}: {cause}: {' '.join(text.split())[:60]}")


def _check_layout(lines: list[Line], count: int, meaning: str, things: str, after: int) -> None:
    width, last = len(meaning.split()), lines[-1][0] if lines else after
    is_cut = 0 < len(lines) <= count and len(lines[-1][1].split()) < width  # within its last line
    for number, text in lines[: len(lines) - is_cut]:
        if (found := len(text.split())) != width:
            raise InputError(f"line {number}: expected `{meaning}`, not {found} values")
    if len(lines) > count:
        cause = f"there are {len(lines)} {things}, but the header says {count}"
        raise InputError(f"line {lines[count][0]}: {cause}")
    if missing := count - (len(lines) - is_cut):
        cause = f"the data ends after {count - missing} of {count} {things}"
        raise InputError(f"line {last}: {cause}; {missing} missing")
