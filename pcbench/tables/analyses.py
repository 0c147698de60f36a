"""Tables that are an analysis, not a list of runs. A config names one as its `analysis`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pcbench.bench.record import Record
from pcbench.errors import InputError
from pcbench.instances.generators import example20
from pcbench.output.table import Cell, Figure, Table
from pcbench.planning.dea import Assessment, assess
from pcbench.planning.design import INDICES, Economics
from pcbench.planning.plan import make_plan, rank_by_pi
from pcbench.planning.tables import rounded
from pcbench.published.optima import printed_rows
from pcbench.runs.options import Options
from pcbench.tables.anova import anova
from pcbench.tables.config import Config
from pcbench.tables.layout import Reproduction, tally
from pcbench.tables.rows import Row
from pcbench.tables.verdict import Kind, Verdict, agrees, difference


@dataclass(frozen=True)
class Line:
    """Our figures for one printed row, by the printed column's name."""

    judged: Mapping[str, float | None]
    shown: Mapping[str, Cell] = field(default_factory=dict)


Lines = dict[str, Line]
"""By the printed row's first cell."""
Analysis = Callable[[Sequence[Row], Mapping[str, Record]], Lines]


def _allocation(least_cost: bool) -> Analysis:
    def lines(rows: Sequence[Row], stored: Mapping[str, Record]) -> Lines:
        economics, centers = Economics(example20()), np.array([0, 1, 12])
        site_of = (economics.least_cost if least_cost else economics.nearest)(centers).site_of
        costs = economics.variable[np.arange(len(site_of)), site_of]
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
        str(p): Line({"radius": own[0]}, dict(zip(INDICES[1:], map(rounded, own[1:]), strict=True)))
        for p, own in figures.items()
    }


def _assessed_table_8() -> dict[int, Assessment]:
    printed = printed_rows("shih-8")
    indices = np.array([[float(row[name]) for name in INDICES] for row in printed])
    return dict(zip((int(row["p"]) for row in printed), assess(indices), strict=True))


def _efficiency(rows: Sequence[Row], stored: Mapping[str, Record]) -> Lines:
    return {
        str(p): Line({"eta": each.eta}, {"efficient": "yes" if each.efficient else ""})
        for p, each in _assessed_table_8().items()
    }


def _ranking(rows: Sequence[Row], stored: Mapping[str, Record]) -> Lines:
    assessed = _assessed_table_8()
    ranks = rank_by_pi(assessed)
    return {
        str(p): Line({"omega": assessed[p].eta, "pi": assessed[p].pi, "rank": ranks[p]})
        for p in sorted(ranks)
    }


def _variance(rows: Sequence[Row], stored: Mapping[str, Record]) -> Lines:
    """Our rows are in the order of the printed Table 2, and have a run for each repetition."""
    printed = printed_rows("taghavi-2")
    levels = np.array([[1 if row[factor] == "high" else -1 for factor in "abc"] for row in printed])
    theirs = anova(
        levels, np.array([[float(row[f"run{k}"]) for k in range(1, 5)] for row in printed])
    )
    found = [[stored.get(job.id, {}).get("objective") for job in row.jobs.values()] for row in rows]
    complete = len(found) == len(printed) and not any(None in row for row in found)
    ours = anova(levels, np.array(found, np.float64)) if complete else {}
    lines = {}
    for name, effect in theirs.items():
        shown: dict[str, Cell] = {"p_value": rounded(effect.p_value)}
        if own := ours.get(name):
            figures = map(rounded, (own.sum_of_squares, own.f, own.p_value))
            shown |= dict(
                zip(("our_runs_squares", "our_runs_f", "our_runs_p"), figures, strict=True)
            )
        lines[name] = Line(
            {"sum_of_squares": effect.sum_of_squares, "degrees": effect.degrees, "f": effect.f},
            shown,
        )
    return lines


_ANALYSES: dict[str, Analysis] = {
    "nearest-allocation": _allocation(least_cost=False),
    "least-cost-allocation": _allocation(least_cost=True),
    "indices": _indices,
    "efficiency": _efficiency,
    "ranking": _ranking,
    "variance": _variance,
}


def analyse(config: Config, rows: Sequence[Row], stored: Mapping[str, Record]) -> Reproduction:
    if config.analysis not in _ANALYSES or not config.printed:
        raise InputError(
            f"table {config.id}: an analysis is one of {', '.join(_ANALYSES)}, with `printed`"
        )
    lines, key = _ANALYSES[config.analysis](rows, stored), next(iter(config.printed[0]))
    printed = {row[key]: row for row in config.printed}
    named_cells, verdicts = [], []
    for name in dict.fromkeys([*printed, *lines]):
        line, theirs = lines.get(name, Line({})), printed.get(name, {})
        cells: dict[str, Cell] = {key: name}
        for column, cell in {
            **{k: rounded(v) for k, v in line.judged.items()},
            **line.shown,
        }.items():
            cells[column] = cell
            if column in config.printed[0]:
                cells[f"{column} printed"] = Figure(theirs.get(column, ""))
        verdicts.append(_verdict(config, name, line, theirs))
        named_cells.append(cells | {"verdict": verdicts[-1].kind.value})
    columns = [
        *dict.fromkeys(c for cells in named_cells for c in cells if c != "verdict"),
        "verdict",
    ]
    reasons = (
        f"{key} {cells[key]}: {v.reason}"
        for cells, v in zip(named_cells, verdicts, strict=True)
        if v.reason
    )
    table = Table(
        [column.replace("_", " ") for column in columns],
        [[cells.get(column) for column in columns] for cells in named_cells],
        config.title,
        notes=[tally(verdicts), *reasons, *config.notes],
    )
    return Reproduction(config.id, table, verdicts)


def _verdict(config: Config, name: str, line: Line, printed: Mapping[str, str]) -> Verdict:
    if not printed or not line.judged:
        return Verdict(Kind.UNEXPLAINED, "Only one side has this row.")
    for column, ours in line.judged.items():
        if ours is not None and not agrees(ours, printed[column]):
            return difference(
                config, (name, None), column, printed[column], round(ours, 2), round(ours, 2)
            )
    return Verdict(Kind.MATCHES)
