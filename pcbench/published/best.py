"""Look up the best known bounds: the literature's, ours, and a user's own.

They are the files in `best_known/`, whose README gives the columns.
"""

import csv
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from itertools import product
from typing import Any

import numpy as np

from pcbench.errors import InputError
from pcbench.instances.distances.metrics import ROUNDINGS
from pcbench.instances.instance import Instance
from pcbench.published.known import Known, KnownBound, tightest
from pcbench.runs.options import BEST, VARIANT_DEFAULTS, WITHOUT_P, Options

Row = Mapping[str, str]
Case = Mapping[str, Any]
"""A record, or as much of one as `case_of` gives."""
ReferenceKey = tuple[str, str, str, float | None]
"""The instance in lower case, p, and where they are given the problem and the radius."""

_HALF_A_HUNDREDTH = 0.005
# How far below a rounded value the true one may be.
_ROUNDED_UP_BY = {"nearest": 0.5, "floor": 0.0, "hundredths": _HALF_A_HUNDREDTH}
_NUDGE = 1e-7  # keeps a value on the edge between two roundings on its own side


def case_of(instance: Instance, options: Options) -> Case:
    names = {"instance": instance.name, "benchmark": instance.benchmark}
    asked = {"problem": options.problem, "p": options.p, "options": vars(options)}
    return names | asked | {"checksum": instance.checksum}


@dataclass(frozen=True)
class BestKnown:
    files: tuple[str, ...] = ("literature", "ours")
    reference: Mapping[ReferenceKey, Known] = field(default_factory=dict)

    def of(self, case: Case) -> Known:
        variant, p = variant_of(case.get("options", {})), _p_text(case["p"])
        data = case.get("benchmark") or case.get("checksum") or ""
        parts = [_in_file(name, case["problem"], variant, data, p) for name in self.files]
        radii = None, case.get("options", {}).get("radius")
        keys = product([case["instance"].lower()], [p], ("", case["problem"]), radii)
        return tightest([*parts, *(self.reference[key] for key in keys if key in self.reference)])

    def values_of_p(self, instance: Instance, options: Mapping[str, Any]) -> list[int]:
        """Those for which anything is known."""
        texts = {key[-1] for name in self.files for key in _index(name)}
        texts |= {key[1] for key in self.reference}
        if options["problem"] in WITHOUT_P:
            return []
        ps = sorted(map(int, filter(str.isdecimal, texts)))
        return [p for p in ps if self.of(case_of(instance, Options(p, **options))) != Known()]

    def aimed(self, instance: Instance, options: Options) -> Options:
        """With a number in place of the target `best`."""
        if options.target != BEST:
            return options
        if (known := self.of(case_of(instance, options))).best is None:
            raise InputError(
                f"--target best: no value is known for p = {_p_text(options.p)}; "
                "give a number, or --reference"
            )
        return replace(options, target=known.upper.most)


BEST_KNOWN = BestKnown()
PUBLISHED = BestKnown(("literature",))


def variant_of(options: Mapping[str, Any]) -> str:
    """The options that change the optimum, such as `allocation=multiple`."""
    given = {name: options.get(name, usual) for name, usual in VARIANT_DEFAULTS.items()}
    return " ".join(
        f"{name}={f'{value:.15g}' if isinstance(value, float) else value}"
        for name, value in sorted(given.items())
        if value != VARIANT_DEFAULTS[name]
    )


def rows_of(name: str) -> list[dict[str, str]]:
    text = (files("pcbench.published") / "best_known" / f"{name}.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def _p_text(p: Any) -> str:
    return "+".join(map(str, p)) if isinstance(p, list | tuple) else str(p or "")


@cache
def _index(name: str) -> dict[tuple[str, ...], list[Row]]:
    index: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in rows_of(name):
        data = row.get("checksum") or row["instance"]
        index[row["problem"], row["variant"], data, row["p"]].append(row)
    return dict(index)


@cache
def _in_file(name: str, problem: str, variant: str, data: str, p: str) -> Known:
    """`data` is an `Instance.benchmark`, or the checksum of a file outside the library."""
    instance, _, convention = data.partition(" ")
    rows = _index(name).get((problem, variant, instance, p), [])
    own = [_as_given(row) for row in rows if row["convention"] == convention]
    has_radius = problem == "center"
    return tightest([*own, *(_converted(rows, convention) if has_radius else ())])


def _as_given(row: Row) -> Known:
    if cause := row.get("misprint"):
        printed = " to ".join(dict.fromkeys(filter(None, (row["lower"], row["upper"]))))
        return Known(misprints=(f"{row['source']} has {printed}, which is wrong: {cause}",))
    known = Known()
    for side, evidence in ("lower", "command"), ("upper", "centers"):
        if row[side]:
            slack = float(row.get("slack") or 0)
            bound = KnownBound(float(row[side]), row["source"], slack, row.get(evidence, ""))
            known = replace(known, **{side: bound})  # type: ignore[arg-type]
    return known


def _converted(rows: list[Row], convention: str) -> Iterator[Known]:
    """Rounding keeps the order of distances, so the optimal radius is rounded with them."""
    rounding, _, changes = convention.partition(" ")
    for row in rows:
        theirs, _, their_changes = row["convention"].partition(" ")
        if theirs == rounding or their_changes != changes or theirs not in _ROUNDED_UP_BY:
            continue
        known = _as_given(row)
        lower, upper = (
            KnownBound(each.value, each.source and f"{each.source}, from `{theirs}`")
            for each in (known.lower, known.upper)
        )
        if (theirs, rounding) == ("hundredths", "none"):
            slack = _HALF_A_HUNDREDTH
            yield Known(replace(lower, slack=slack), replace(upper, slack=slack))
            continue
        least = max(0.0, lower.value - _ROUNDED_UP_BY[theirs])
        yield Known(lower=_rounded(lower, least + _NUDGE * (rounding in _ROUNDED_UP_BY), rounding))
        if theirs == "hundredths":  # a whole number would make too coarse a record
            yield Known(upper=_rounded(upper, upper.value + _HALF_A_HUNDREDTH - _NUDGE, rounding))


def _rounded(bound: KnownBound, value: float, rounding: str) -> KnownBound:
    if not 0 < bound.value < math.inf:
        return bound
    return replace(bound, value=float(ROUNDINGS[rounding](np.array(value))))
