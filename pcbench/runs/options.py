"""Everything about a run but its instance."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from pcbench.errors import InputError

Parameter = int | float | str

MAX_SECONDS = 1e8

VARIANT_DEFAULTS: dict[str, object] = {
    "allocation": "single",
    "self_assignment": False,
    "gamma": None,
    "robust_model": "shared",
    "radius": None,
}
"""The options that change the problem itself, and so its optimum."""


@dataclass(frozen=True)
class Options:
    p: Any
    """A whole number; for multi-median, a tuple with one for each type; for cover, None."""
    problem: str = "center"
    algorithm: str = "auto"
    solver: str | None = None
    time_limit: float | None = None
    subproblem_limit: float | None = None
    reduce: bool = True
    tolerance: float = 0.0
    seed: int = 0
    threads: int = 1
    allocation: str = "single"
    self_assignment: bool = False
    gamma: float | None = None
    robust_model: str = "shared"
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    """The settings of one algorithm, which `pcbench list` shows."""
    memory_limit: float | None = None
    """In megabytes; text may have a unit, as in 2G."""
    warm_start: bool = False
    """Before each call of OR-Tools: a short swap search, then the LP."""
    proof: bool = False
    """Keep the refutation behind the lower bound."""
    radius: float | None = None
    """For the covering problems."""

    def __post_init__(self) -> None:
        several = isinstance(self.p, tuple | list)
        if self.problem == "multi-median":
            p: Any = tuple(_whole("p", each, 1) for each in (self.p if several else [self.p]))
        elif self.problem == "cover":
            if (p := self.p) is not None:
                raise InputError(
                    "--problem cover finds the number of centers, so it takes no p; max-cover does"
                )
        elif several:
            raise InputError("a p for each type, such as 2+1, is for --problem multi-median")
        else:
            p = _whole("p", self.p, 1)
        object.__setattr__(self, "p", p)
        if self.robust_model not in ("shared", "per-client"):
            raise InputError(f"the robust model is shared or per-client, not {self.robust_model!r}")
        for name in "gamma", "radius":
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, _from_zero(name, value))
        for name, least in ("seed", 0), ("threads", 1):
            object.__setattr__(self, name, _whole(name, getattr(self, name), least))
        for name in "time_limit", "subproblem_limit":
            object.__setattr__(self, name, _seconds(name, getattr(self, name)))
        object.__setattr__(self, "memory_limit", _megabytes(self.memory_limit))
        if self.allocation not in ("single", "multiple"):
            raise InputError(f"the allocation is single or multiple, not {self.allocation!r}")
        object.__setattr__(self, "tolerance", _from_zero("the tolerance", self.tolerance))

    def chosen(self) -> dict[str, object]:
        """Those that are not at their default, so that a new option changes no run's identity."""
        defaults = {each.name: each.default for each in fields(self)}
        return {name: value for name, value in vars(self).items() if value != defaults[name]}


def _whole(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
    return int(value)


def _from_zero(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} must be a number from 0 up, not {value!r}")
    return float(value)


def _seconds(name: str, value: object) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"the {name.replace('_', ' ')} must be above 0 seconds, not {value!r}")
    return None if float(value) > MAX_SECONDS else float(value)


def _megabytes(value: object) -> float | None:
    if value is None:
        return None
    match = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]*)?) ?(?:([kmgt])i?b?)?", str(value).lower())
    if match is None or not float(match[1]):
        raise InputError(f"the memory limit must be a size such as 500M or 2G, not {value!r}")
    return float(match[1]) * 1024.0 ** ("kmgt".index(match[2] or "m") - 1)
