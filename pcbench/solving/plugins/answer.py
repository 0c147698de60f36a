"""What a plug-in says, in our own types. Nothing is believed yet."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import Any

from pcbench.decimals import as_written
from pcbench.errors import WrongSolution
from pcbench.runs.events import EdgePoint, Share, Solution
from pcbench.runs.options import SEVERAL_TYPES
from pcbench.solving import registry

_KEYS = ("centers", "assignment", "objective", "lower_bound", "status", "statistics")


@dataclass(frozen=True)
class Answer:
    solution: Solution | None = None
    objective: float | None = None
    lower_bound: float | None = None
    status: str | None = None
    statistics: Mapping[str, float] | None = None


def is_by_centers_alone(problem: str) -> bool:
    """Whether a list of sites is a whole solution."""
    return not registry.problem(problem).assigns and problem not in SEVERAL_TYPES


def read_answer(answer: Any, problem: str) -> Answer:
    """From centers alone, a mapping, an object such as a Result, or None."""
    if isinstance(answer, Mapping):
        if answer and not answer.keys() & set(_KEYS):
            raise WrongSolution(f"the answer has none of the keys {', '.join(_KEYS)}")
        parts = {key: answer.get(key) for key in _KEYS}
    elif answer is None or hasattr(answer, "centers"):
        parts = {key: getattr(answer, key, None) for key in _KEYS}
    else:
        parts = dict.fromkeys(_KEYS) | {"centers": answer}
    solution = None
    if parts["centers"] is not None and (centers := _listed(parts["centers"], "centers")):
        assignment = None if parts["assignment"] is None else _assignment(parts["assignment"])
        if assignment is not None and not registry.problem(problem).assigns:
            assignment = None  # the nearest center is the best
        solution = Solution(tuple(_center(each, problem) for each in centers), assignment)
    objective, lower = (
        None if parts[key] is None else _number(parts[key], key)
        for key in ("objective", "lower_bound")
    )
    status = None if parts["status"] is None else str(parts["status"]).lower()
    return Answer(solution, objective, lower, status, _figures(answer, parts["statistics"]))


def _figures(answer: Any, statistics: Any) -> dict[str, float]:
    """Return the numbers under `statistics`, and those under keys that mean nothing else to us."""
    if not isinstance(statistics, Mapping | None):
        raise WrongSolution(f"statistics must be names with numbers, not {_short(statistics)}")
    others = (
        {k: v for k, v in answer.items() if k not in _KEYS} if isinstance(answer, Mapping) else {}
    )
    figures = {str(name): float(value) for name, value in others.items() if isinstance(value, Real)}
    for name, value in (statistics or {}).items():
        if value is not None and not isinstance(value, Real):
            raise WrongSolution(f"the statistic {name} must be a number, not {_short(value)}")
        figures[str(name)] = math.nan if value is None else float(value)
    return figures


def _center(center: Any, problem: str) -> int | tuple[int, ...] | EdgePoint:
    if problem in SEVERAL_TYPES:
        return tuple(map(_index, _listed(center, "a type's centers")))
    if problem != "absolute":
        return _index(center)
    if isinstance(center, Real):
        return EdgePoint((_index(center),) * 2, Fraction(0))
    try:
        (k, m), offset = (
            (center["edge"], center["offset"]) if isinstance(center, Mapping) else center
        )
        exact = offset if isinstance(offset, Fraction) else as_written(_number(offset, "offset"))
    except (KeyError, TypeError, ValueError):
        raise WrongSolution(f"{_short(center)} is no node, and no edge with an offset") from None
    return EdgePoint((_index(k), _index(m)), exact)


def _assignment(entries: Any) -> tuple[Share, ...]:
    """A site for each client, or rows of (client, site, share)."""
    shares = []
    for client, entry in enumerate(_listed(entries, "assignment")):
        row = _listed(entry, "assignment") if isinstance(entry, Iterable) else [client, entry, 1]
        if len(row) != 3:
            raise WrongSolution(f"{_short(entry)} is not (client, site, share)")
        shares.append(Share(_index(row[0]), _index(row[1]), _number(row[2], "share")))
    return tuple(share for share in shares if share.share)


def _listed(values: Any, name: str) -> list[Any]:
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise WrongSolution(f"{name} must be a list, not {_short(values)}")
    return list(values)


def _index(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer():
        raise WrongSolution(f"{_short(value)} is not an index, which is a whole number from 0")
    return int(float(value))


def _number(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise WrongSolution(f"{name} must be a number, not {_short(value)}")
    return float(value)


def _short(value: Any) -> str:
    return repr(value)[:60]
