"""Everything about a run but its instance."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Integral, Real
from typing import Any

from pcbench.declared import check_declared, declared, option
from pcbench.errors import InputError

Parameter = int | float | str

MAX_SECONDS = 1e8
SOLVERS = ("cp-sat", "scip")
BUILT_IN = "built-in"
USERS_SOLVER = "users-solver"
"""The method of a subproblem that a user's solver decided."""
BEST = "best"
SEVERAL_TYPES = "multi-median", "multi-location"
"""The problems whose solution has a list of centers for each type of facility."""
WITHOUT_P = {"cover": "max-cover", "simple-location": "median", "multi-location": "multi-median"}
"""The problems that find the number of centers themselves, each with its like that takes a p."""


def _whole(name: str, value: object, least: int = 1, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most}, not {value!r}")
    return int(value)


def _from_zero(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} must be a number from 0 up, not {value!r}")
    return float(value)


def _share(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= 1:
        raise InputError(f"the {name} must be above 0 and at most 1, such as 0.95, not {value!r}")
    return float(value)


def _seconds(name: str, value: object) -> float | None:
    if not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"the {name} must be above 0 seconds, not {value!r}")
    return None if float(value) > MAX_SECONDS else float(value)


def _megabytes(name: str, value: object) -> float:
    match = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]*)?) ?(?:([kmgt])i?b?)?", str(value).lower())
    if match is None or not float(match[1]):
        raise InputError(f"the {name} must be a size such as 500M or 2G, not {value!r}")
    return float(match[1]) * 1024.0 ** ("kmgt".index(match[2] or "m") - 1)


def is_users_solver(name: str | None) -> bool:
    return name is not None and (name.startswith("cmd:") or ".py:" in name or name.endswith(".py"))


def _solver(name: str, value: str) -> str:
    if value not in (*SOLVERS, BUILT_IN) and not is_users_solver(str(value)):
        raise InputError(
            f"--solver {value!r} is not one of {', '.join(SOLVERS)}, {BUILT_IN}, "
            "FILE.py:FUNCTION or cmd:COMMAND"
        )
    return str(value)


def _target(name: str, value: Any) -> float | str:
    if value == BEST:
        return BEST
    with suppress(ValueError, TypeError):
        return _from_zero(name, float(value))
    raise InputError(f"the target must be `{BEST}` or a number from 0 up, not {value!r}")


def _pattern(name: str, value: str) -> str:
    try:
        groups = re.compile(value).groups
    except (re.error, TypeError, OverflowError) as error:
        raise InputError(f"--answer {value} is no regular expression: {error}") from None
    if not groups:
        raise InputError(f"--answer {value} needs a group for the labels, as in 'centers: (.*)'")
    return value


def needs_p(options: Mapping[str, Any]) -> bool:
    return options.get("problem") not in WITHOUT_P and options.get("cost_limit") is None


_variant = partial(option, changes="optimum")
_method = partial(option, changes="method")


@dataclass(frozen=True)
class Options:
    p: Any
    """A whole number; for multi-median, a tuple with one for each type; for `WITHOUT_P`, None."""
    problem: str = option("center", str)
    algorithm: str = "auto"
    solver: str | None = option(
        None,
        str,
        "cp-sat, scip, built-in, or your own. Default: OR-Tools for the papers' methods.",
        "NAME",
        check=_solver,
    )
    time_limit: float | None = option(None, float, "For one run.", "SECONDS", check=_seconds)
    subproblem_limit: float | None = option(
        None, float, "For one solver call.", "SECONDS", check=_seconds
    )
    reduce: bool = _method(True, bool, "The set-cover reduction rules (on).")
    tolerance: float = _method(0.0, float, "Stop at this relative gap.", "GAP", check=_from_zero)
    seed: int = option(0, int, "For generated data and algorithms.", check=partial(_whole, least=0))
    threads: int = _method(1, int, "Within a run (1).", check=partial(_whole, most=1024))
    allocation: str = _variant(
        "single", str, "For capacitated: may demand be split?", choices=("single", "multiple")
    )
    self_assignment: bool = _variant(False, bool, "For capacitated: a center serves itself.")
    gamma: float | None = _variant(
        None, float, "For robust: how many deviations count.", check=_from_zero
    )
    robust_model: str = _variant("shared", str, "For robust.", choices=("shared", "per-client"))
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    """The settings of one algorithm, which `pcbench list` shows."""
    memory_limit: float | None = option(
        None, str, "For one run, such as 500M or 2G.", "SIZE", check=_megabytes
    )
    warm_start: bool = _method(False, bool, "A swap search and the LP before each OR-Tools call.")
    proof: bool = option(False, bool, "Keep a proof of the lower bound, for `verify`.")
    radius: float | None = _variant(None, float, check=_from_zero)
    target: Any = option(  # noqa: RUF009 (it returns a field)
        None, str, "Stop when a run is that good.", "best|VALUE", check=_target
    )
    """A number once the run is planned. It is taken out before an algorithm gets its options."""
    answer: str | None = _method(
        None, str, "For cmd: its first group holds the labels.", "REGEX", check=_pattern
    )
    from_zero: bool = _method(False, bool, "For cmd: the program numbers the sites from 0.")
    from_one: bool = option(False, bool, "For cmd: it surely gives the instance's own labels.")
    share: float | None = _variant(
        None, float, "For center and cover: of the demand, that must be served.", "S", check=_share
    )
    alpha: int = _variant(
        1, int, "For center and cover: the centers that each client needs.", "A", check=_whole
    )
    exempt_centers: bool = _variant(False, bool, "With --alpha: a center needs none itself.")
    minimise: str = _variant(
        "centers", str, "For cover: their number, or their setup_cost.", choices=("centers", "cost")
    )
    cost_limit: float | None = _variant(
        None, float, "For max-cover: on the centers' setup_cost.", "C", check=_from_zero
    )
    split: bool = _method(False, bool, "Spread each run's proof over the workers of --scheduler.")

    def __post_init__(self) -> None:
        several = isinstance(self.p, tuple | list)
        if self.problem == "multi-median":
            p: Any = tuple(_whole("p", each) for each in (self.p if several else [self.p]))
        elif self.problem in WITHOUT_P:
            if (p := self.p) is not None:
                raise InputError(
                    f"--problem {self.problem} finds the number of centers, so it takes no p; "
                    f"{WITHOUT_P[self.problem]} does"
                )
        elif several:
            raise InputError("a p for each type, such as 2+1, is for --problem multi-median")
        elif (p := self.p) is not None or needs_p(vars(self)):
            p = _whole("p", self.p)
        object.__setattr__(self, "p", p)
        check_declared(self)
        if self.from_zero and self.from_one:
            raise InputError("give --from-zero or --from-one, not both")

    def chosen(self) -> dict[str, object]:
        """Those that are not at their default, so that a new option changes no run's identity."""
        defaults = {each.name: each.default for each in fields(self)}
        return {name: value for name, value in vars(self).items() if value != defaults[name]}


VARIANT_DEFAULTS, METHOD_DEFAULTS = (
    {name: each.default for name, each in declared(Options).items() if each.changes == what}
    for what in ("optimum", "method")
)
