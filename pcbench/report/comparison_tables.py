"""The tables of `pcbench report` that go case by case."""

import math
from collections.abc import Iterable

import numpy as np

from pcbench.bench.record import plain
from pcbench.output.table import Cell, Figure, Table
from pcbench.report.comparison import Comparison
from pcbench.report.statistics import variation_percent


def digits(value: float) -> Cell:
    """Four significant ones, which is more than a time deserves."""
    if math.isnan(value):
        return None
    return Figure(f"{value:.{np.clip(3 - math.floor(math.log10(value or 1)), 0, 7)}f}")


def fixed(values: Iterable[float], decimals: int) -> list[Cell]:
    return [None if math.isnan(value) else Figure(f"{value:.{decimals}f}") for value in values]


def by_case(comparison: Comparison) -> Table:
    rows: list[list[Cell]] = []
    medians = comparison.grid("seconds", "median")
    for name, best, times, solved in zip(
        comparison.cases, comparison.best, medians, comparison.solved, strict=True
    ):
        cells = zip(map(digits, times), solved, strict=True)
        rows.append(
            [name, plain(best), *(t if ok or not t else Figure(f"({t})") for t, ok in cells)]
        )
    note = "Median seconds; in brackets where the case was not solved."
    return Table(["case", "best value", *comparison.methods], rows, "Cases", notes=[note])


def values(comparison: Comparison) -> Table:
    objectives, gaps = comparison.grid("objective", "mean"), comparison.gaps
    rows: list[list[Cell]] = []
    for case, name in enumerate(comparison.cases):
        pairs = zip(map(plain, objectives[case]), fixed(gaps[case], 2), strict=True)
        rows.append(
            [name, plain(comparison.best[case]), *(cell for pair in pairs for cell in pair)]
        )
    headers = ["case", "best value", *["objective", "gap %"] * len(comparison.methods)]
    groups = ["", "", *(name for name in comparison.methods for _ in range(2))]
    flat = Table([f"{g} {h}".strip() for g, h in zip(groups, headers, strict=True)], rows)
    notes = ["Means over the repetitions."]
    return Table(headers, rows, "Objectives", notes=notes, groups=groups, for_programs=flat)


def spread(comparison: Comparison) -> Table:
    rows: list[list[Cell]] = []
    for (case, method), runs in comparison.runs.groupby(["case", "method"]):
        if len(runs) > 1:
            times, found = runs.seconds, runs.objective.fillna(math.inf)
            row: list[Cell] = [comparison.cases[case], comparison.methods[method], len(runs)]
            row.append(int(runs.solved.sum()))
            row += map(digits, (times.min(), times.median(), times.max(), variation_percent(times)))
            rows.append([*row, plain(found.min()), plain(found.max())])
    headers = ["case", "method", "runs", "solved", "least s", "median s", "most s", "CV %"]
    return Table([*headers, "best", "worst"], rows, "Spread over repetitions", keys=2)
