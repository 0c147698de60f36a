"""The tables of `pcbench report` that go case by case."""

import math
from collections.abc import Iterable

import numpy as np

from pcbench.bench.record import plain
from pcbench.output.table import Cell, Figure, Table
from pcbench.report.comparison import Comparison
from pcbench.report.conventions import convention, decimals, with_decimals
from pcbench.report.statistics import variation_percent


def digits(value: float) -> Cell:
    """Four significant ones, which is more than a time deserves."""
    if not math.isfinite(value):
        return None if math.isnan(value) else Figure("inf")
    return Figure(f"{value:.{np.clip(3 - math.floor(math.log10(abs(value) or 1)), 0, 7)}f}")


def fixed(values: Iterable[float], count: int) -> list[Cell]:
    return [None if math.isnan(value) else Figure(f"{value:.{count}f}") for value in values]


ONLY_OURS = "*: no value is known that is as good, so this is only the best of these runs."


class BestValues:
    """Each case's best value, and the digits that its objectives get."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        by_case = comparison.runs.groupby("case").scored
        self.conventions = list(map(convention, comparison.of_cases.record))
        self.decimals = [
            decimals(words, [best, *values])
            for words, best, (_, values) in zip(
                self.conventions, comparison.best, by_case, strict=True
            )
        ]
        self.notes = [ONLY_OURS] * bool(comparison.is_only_ours.any())

    def marked(self, case: int) -> Cell:
        best = with_decimals(self._comparison.best[case], self.decimals[case])
        return Figure(f"{best}*") if self._comparison.is_only_ours[case] else best

    def source(self, case: int) -> str | None:
        comparison = self._comparison
        if isinstance(source := comparison.of_cases.best_from.iloc[case], str):
            return source
        if comparison.best[case] == math.inf:
            return None
        return "only the best of these runs" if comparison.is_only_ours[case] else "proved here"

    def mean(self, case: int, value: float) -> Cell:
        return with_decimals(value, max(2, self.decimals[case]))


def by_case(comparison: Comparison) -> Table:
    best, medians = BestValues(comparison), comparison.grid("seconds", "median")
    claims = comparison.grid("claims", "all") == 1
    rows: list[list[Cell]] = []
    flat: list[list[Cell]] = []
    for case, name in enumerate(comparison.cases):
        cells = zip(map(digits, medians[case]), comparison.solved[case], strict=True)
        times = [t if is_solved or not t else Figure(f"({t})") for t, is_solved in cells]
        marked = (
            Figure(f"{t}?") if t and is_claimed and not is_solved else shown
            for t, shown, is_claimed, is_solved in zip(
                map(digits, medians[case]),
                times,
                claims[case],
                comparison.solved[case],
                strict=True,
            )
        )
        rows.append([name, best.marked(case), *marked])
        flat.append([name, plain(comparison.best[case]), *times, best.source(case)])
    headers = ["case", "best value", *comparison.methods]
    notes = ["Median seconds; in brackets where the case was not solved.", *best.notes]
    if (claims & ~comparison.solved).any():
        notes.append("?: the method claims the optimum, and no proof or known bound confirms it.")
    for_programs = Table([*headers, "best from"], flat)
    return Table(headers, rows, "Cases", notes=notes, for_programs=for_programs)


def values(comparison: Comparison) -> Table:
    best, objectives = BestValues(comparison), comparison.grid("scored", "mean")
    rows: list[list[Cell]] = []
    flat: list[list[Cell]] = []
    for case, name in enumerate(comparison.cases):
        rows.append([name, best.marked(case)])
        flat.append([name, plain(comparison.best[case])])
        for objective, gap in zip(objectives[case], fixed(comparison.gaps[case], 2), strict=True):
            rows[-1] += best.mean(case, objective), gap
            flat[-1] += plain(objective), gap
        flat[-1].append(best.source(case))
    headers = ["case", "best value", *["objective", "gap %"] * len(comparison.methods)]
    groups = ["", "", *(name for name in comparison.methods for _ in range(2))]
    joined = [f"{group} {header}".strip() for group, header in zip(groups, headers, strict=True)]
    notes = ["Means over the repetitions.", *best.notes]
    for_programs = Table([*joined, "best from"], flat)
    return Table(headers, rows, "Objectives", notes=notes, groups=groups, for_programs=for_programs)


def spread(comparison: Comparison) -> Table:
    rows: list[list[Cell]] = []
    for (case, method), runs in comparison.runs.groupby(["case", "method"]):
        if len(runs) > 1:
            times, found = runs.seconds, runs.scored.fillna(math.inf)
            row: list[Cell] = [comparison.cases[case], comparison.methods[method], len(runs)]
            row.append(int(runs.solved.sum()))
            row += map(digits, (times.min(), times.median(), times.max(), variation_percent(times)))
            rows.append([*row, plain(found.min()), plain(found.max())])
    headers = ["case", "method", "runs", "solved", "least s", "median s", "most s", "CV %"]
    return Table([*headers, "best", "worst"], rows, "Spread over repetitions", keys=2)
