"""The figures that the results table can show of one method's runs on one case."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pcbench.errors import InputError, did_you_mean
from pcbench.report.comparison import STATISTIC, Comparison
from pcbench.report.statistics import expected_seconds


class Measure(NamedTuple):
    header: str
    value: Callable[[Any], float]
    """From the rows of `Comparison.runs` that are one method's on one case."""
    form: str
    """How its digits are chosen: as for an `objective`, a `time`, a `percent` or a `count`."""
    meaning: str = ""


def _mean_of(column: str) -> Callable[[Any], float]:
    return lambda runs: float(runs[column].mean(skipna=False))


MEASURES = {
    "best": Measure("best", lambda runs: runs.scored.min(), "objective"),
    "mean": Measure("mean", _mean_of("scored"), "objective"),
    "hits": Measure(
        "hits", lambda runs: runs.hit.sum(), "count", "Hits: the runs that reached the best known."
    ),
    "to_target": Measure(
        "to target",
        lambda runs: runs.seconds_to_target.mean(),
        "time",
        "To target: the seconds until the best known, or --target, of the runs that got there.",
    ),
    "ert": Measure(
        "ERT",
        lambda runs: expected_seconds(runs.seconds_to_target.to_numpy(), runs.seconds.to_numpy()),
        "time",
        "ERT: the expected running time until then, with a restart after each run that fails.",
    ),
    "gap": Measure("gap %", _mean_of("gap"), "percent", "Gap: above the best known."),
    "bound": Measure(
        "bound", _mean_of("own_bound"), "objective", "Bound: the final lower one; ? marks a claim."
    ),
    "final_gap": Measure(
        "final gap %",
        _mean_of("final_gap"),
        "percent",
        "Final gap: between the run's own bound and objective, as a share of the objective.",
    ),
    "root_gap": Measure(
        "root gap %",
        _mean_of("root_gap"),
        "percent",
        "Root gap: of the bound before any search, below the best known.",
    ),
    "seconds": Measure("seconds", _mean_of("seconds"), "time"),
    "cpu_seconds": Measure("CPU s", _mean_of("cpu_seconds"), "time"),
    "peak_mb": Measure("peak MB", _mean_of("peak_mb"), "count"),
}
USUAL = "best", "mean", "hits", "to_target", "ert"
_OTHER_NAMES = {"time": "seconds", "cpu": "cpu_seconds", "memory": "peak_mb"}
_OF_SOLVERS = "nodes", "lp_iterations", "root_bound", "variables", "constraints", "nonzeros"


def statistics_in(comparison: Comparison) -> list[str]:
    """Return the keys of the runs' `statistics`: the solvers' first, and then the plug-ins' own."""
    keys = [name.removeprefix(STATISTIC) for name in comparison.runs if name.startswith(STATISTIC)]
    return [key for key in _OF_SOLVERS if key in keys] + [k for k in keys if k not in _OF_SOLVERS]


def of_statistic(key: str) -> Measure:
    def value(runs: Any) -> float:
        return _mean_of(STATISTIC + key)(runs) if STATISTIC + key in runs else math.nan

    return Measure(key.replace("_", " "), value, "objective" if key == "root_bound" else "count")


def measures_named(names: Sequence[str], comparison: Comparison) -> dict[str, Measure]:
    """Return the measures that --show names. Raises InputError for a name that is none."""
    keys = dict.fromkeys([*_OF_SOLVERS, *statistics_in(comparison)])
    known = {STATISTIC * (key in MEASURES) + key: of_statistic(key) for key in keys} | MEASURES
    chosen = {}
    for name in names:
        plain = name if name in known else name.lower().replace("-", "_").replace(" ", "_")
        if (key := plain if plain in known else _OTHER_NAMES.get(plain)) is None:
            hint = did_you_mean(plain, known)
            raise InputError(f"--show: there is no {name!r}{hint}; choose of {', '.join(known)}")
        chosen[key] = known[key]
    return chosen
