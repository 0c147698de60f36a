"""Lists and ranges of p and of radii, as users type them."""

import re
from decimal import Decimal
from typing import Any

from pcbench.errors import InputError
from pcbench.limits import MAX_RUNS


def parse_p(text: str) -> list[Any]:
    """A comma list of `5`, `10-150:10`, or for multi-median `2+1`."""
    values: list[Any] = []
    for part in text.replace(" ", "").split(","):
        if re.fullmatch(r"[0-9]{1,18}(\+[0-9]{1,18})+", part):
            values.append(tuple(map(int, part.split("+"))))
            continue
        match = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18})(?::([0-9]{1,18}))?)?", part)
        if match is None:
            raise InputError(f"-p {text}: write whole numbers from 1 up: 5, 5,10,20 or 10-150:10")
        first, last, step = int(match[1]), int(match[2] or match[1]), int(match[3] or 1)
        if first < 1:
            raise InputError(f"-p {text}: p must be at least 1")
        if last < first or step < 1:
            raise InputError(f"-p {text}: a range must run upwards, in steps of at least 1")
        span = range(first, last + 1, step)
        check_run_count(len(values) + len(span))
        values += span
    return list(dict.fromkeys(values))


def parse_radii(text: str) -> list[float]:
    """As `parse_p`, with decimals."""
    number = r"((?:[0-9]{1,30}(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]{1,2})?)"
    values = list[Decimal]()
    for part in text.replace(" ", "").lower().split(","):
        if (match := re.fullmatch(f"{number}(?:-{number}(?::{number})?)?", part)) is None:
            raise InputError(
                f"--radius {text}: write numbers from 0 up, without a unit: 30, 2.5,5 or 10-50:10"
            )
        first, last, step = map(Decimal, (match[1], match[2] or match[1], match[3] or "1"))
        if last < first or not step:
            raise InputError(f"--radius {text}: a range must run upwards, in steps above 0")
        check_run_count(len(values) + (count := int((last - first) / step) + 1))
        values += (first + k * step for k in range(count))
    return list(dict.fromkeys(map(float, values)))


def check_run_count(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"that is {runs:,} runs, past the limit of {MAX_RUNS:,}")
