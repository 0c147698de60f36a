"""The computations behind the tables that are no list of runs. A config names its `analysis`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pcbench.arrays import Floats
from pcbench.bench.record import Record
from pcbench.instances.library.generators import example20
from pcbench.planning.dea import Assessment, assess
from pcbench.planning.design import INDICES, Economics
from pcbench.planning.plan import make_plan, rank_by_pi
from pcbench.published.printed import printed_rows
from pcbench.runs.options import Options
from pcbench.tables.anova import anova, regression
from pcbench.tables.rows import Row


@dataclass(frozen=True)
class Line:
    """Our figures for one printed row, by the printed column's name."""

    judged: Mapping[str, float | None]
    shown: Mapping[str, float | str | None] = field(default_factory=dict)
    slack: float = 0.0
    """How far a judged figure may lie from the printed one, beyond its last digit."""


Lines = dict[str, Line]
"""By the printed row's first cell."""
Analysis = Callable[[Sequence[Row], Mapping[str, Record]], Lines]


def _allocation(least_cost: bool) -> Analysis:
    def lines(rows: Sequence[Row], stored: Mapping[str, Record]) -> Lines:
        economics, centers = Economics(example20()), np.array([0, 1, 12])
        design = (economics.least_cost if least_cost else economics.nearest)(centers)
        site_of = design.site_of
        costs = economics.variable(np.arange(len(site_of)), site_of, design.distances)
        groups = {str(site + 1): site_of == site for site in centers} | {"total": site_of >= 0}
        return {
            name: Line(
                {"demand": economics.demands[own].sum(), "cost": costs[own].sum()},
                {"clients": "" if name == "total" else " ".join(map(str, np.flatnonzero(own) + 1))},
            )
            for name, own in groups.items()
        }

    return lines


def _indices(rows: Sequence[Row], stored: Mapping[str, Record]) -> Lines:
    plan = make_plan(example20(), range(1, 19), "alternating", Options(1, algorithm="sbsearch"))
    figures = {each.p: each.design.indices.tolist() for each in plan if each.design is not None}
    return {
        str(p): Line({"radius": own[0]}, dict(zip(INDICES[1:], own[1:], strict=True)))
        for p, own in figures.items()
    }


def _assessed_table_8() -> dict[int, Assessment]:
    printed = printed_rows("shih-8")
    indices = np.array([[float(row[name]) for name in INDICES] for row in printed])
    return dict(zip((int(row["p"]) for row in printed), assess(indices), strict=True))


def _efficiency(rows: Sequence[Row], stored: Mapping[str, Record]) -> Lines:
    lines = {}
    for p, each in _assessed_table_8().items():
        shown: dict[str, float | str | None] = {"efficient": "yes" if each.efficient else ""}
        for k in range(len(INDICES)):
            shown[f"z{k + 1}_pct"] = None if each.shares is None else round(100 * each.shares[k])
        lines[str(p)] = Line({"eta": each.eta}, shown)
    return lines


def _ranking(rows: Sequence[Row], stored: Mapping[str, Record]) -> Lines:
    assessed = _assessed_table_8()
    ranks = rank_by_pi(assessed)
    return {
        str(p): Line({"omega": assessed[p].eta, "pi": assessed[p].pi, "rank": ranks[p]})
        for p in sorted(ranks)
    }


def _design(
    rows: Sequence[Row], stored: Mapping[str, Record]
) -> tuple[Floats, Floats, Floats | None]:
    """The levels of the printed Table 2, its outcomes, and ours if all have run. Our rows are in
    its order, and have a run for each repetition."""
    printed = printed_rows("taghavi-2")
    levels = np.array([[1 if row[factor] == "high" else -1 for factor in "abc"] for row in printed])
    theirs = np.array([[float(row[f"run{k}"]) for k in range(1, 5)] for row in printed])
    objectives = {run_id: record["objective"] for run_id, record in stored.items()}
    found = [[objectives.get(job.id) for job in row.jobs.values()] for row in rows]
    complete = len(found) == len(printed) and not any(None in row for row in found)
    return levels, theirs, np.array(found, np.float64) if complete else None


def _experiments(rows: Sequence[Row], stored: Mapping[str, Record]) -> Lines:
    ours, lines = _design(rows, stored)[2], {}
    for k, printed in enumerate(printed_rows("taghavi-2")):
        shown: dict[str, float | str | None] = {factor.upper(): printed[factor] for factor in "abc"}
        if ours is not None:
            shown |= {f"run{r + 1}": value for r, value in enumerate(ours[k].tolist())}
            shown["mean"] = float(ours[k].mean())
        lines[printed["setting"]] = Line({}, shown)
    return lines


def _variance(rows: Sequence[Row], stored: Mapping[str, Record]) -> Lines:
    levels, theirs, found = _design(rows, stored)
    ours, lines = {} if found is None else anova(levels, found), {}
    for name, effect in anova(levels, theirs).items():
        shown = {"p_value": effect.p_value}
        if own := ours.get(name):
            shown |= {
                "our_runs_squares": own.sum_of_squares,
                "our_runs_f": own.f,
                "our_runs_p": own.p_value,
            }
        judged = {"sum_of_squares": effect.sum_of_squares, "degrees": effect.degrees, "f": effect.f}
        lines[name] = Line(judged, shown)
    return lines


def _regression(rows: Sequence[Row], stored: Mapping[str, Record]) -> Lines:
    """Their model has the terms C, AC and ABC. The coefficients come first, then the fits."""
    levels, theirs, found = _design(rows, stored)
    printed, terms = printed_rows("taghavi-4"), ("C", "AC", "ABC")
    ours = [None] * len(printed) if found is None else np.append(*regression(levels, found, terms))
    redone = np.append(*regression(levels, theirs, terms))
    # The paper cuts its coefficients short, and fits with those.
    return {
        row["term"]: Line({"value": float(value)}, {"our_runs": own}, slack=0.03)
        for row, value, own in zip(printed, redone, ours, strict=True)
    }


ANALYSES: dict[str, Analysis] = {
    "nearest-allocation": _allocation(least_cost=False),
    "least-cost-allocation": _allocation(least_cost=True),
    "indices": _indices,
    "efficiency": _efficiency,
    "ranking": _ranking,
    "experiments": _experiments,
    "variance": _variance,
    "regression": _regression,
}
