"""`--reference`: a user's own best known values, as a CSV of instance, p, lower and upper."""

import re
from collections.abc import Mapping
from pathlib import Path

from pcbench.errors import InputError, about
from pcbench.published.best import BEST_KNOWN, BestKnown, ReferenceKey
from pcbench.published.known import Known, KnownBound, tightest
from pcbench.published.named_rows import named_rows, number_in

_COLUMNS = "instance", "p", "lower", "upper"


def with_reference(path: Path | None) -> BestKnown:
    if path is None:
        return BEST_KNOWN
    values: dict[ReferenceKey, Known] = {}
    with about(path):
        for line, row in named_rows(path, _COLUMNS).items():
            with about(f"line {line}"):
                key = _key(row)
                values[key] = _checked(tightest([values.get(key, Known()), _known(row, path)]))
    return BestKnown(reference=values)


def _key(row: Mapping[str, str]) -> ReferenceKey:
    p = row["p"].removesuffix(".0")  # as pandas writes a column with a blank
    if not re.fullmatch(r"([1-9][0-9]*(\+[1-9][0-9]*)*)?", p):
        raise InputError(f"p must be a whole number from 1 up, not {row['p']!r}")
    if not row["instance"]:
        raise InputError("the instance has no name")
    return row["instance"].lower(), p, row.get("problem", ""), number_in(row, "radius")


def _known(row: Mapping[str, str], path: Path) -> Known:
    source, nothing = row.get("source") or path.name, Known()
    lower, upper = number_in(row, "lower"), number_in(row, "upper")
    return Known(
        nothing.lower if lower is None else KnownBound(lower, source),
        nothing.upper if upper is None else KnownBound(upper, source),
    )


def _checked(known: Known) -> Known:
    if known.lower.value > known.upper.value:
        raise InputError(
            f"the lower bound {known.lower.value:.15g} is above the upper, {known.upper.value:.15g}"
        )
    return known
