"""The tables of `pcbench report`."""

import math
import statistics

import numpy as np

from pcbench.arrays import Floats
from pcbench.bench.record import plain
from pcbench.checks.faults import found
from pcbench.output.table import Cell, Figure, Table
from pcbench.report.comparison import Comparison
from pcbench.report.statistics import LEAST_SECONDS, shifted_geometric_mean, variation_percent


def digits(value: float) -> Cell:
    """Four significant ones, which is more than a time deserves."""
    if math.isnan(value):
        return None
    return Figure(f"{value:.{np.clip(3 - math.floor(math.log10(value or 1)), 0, 7)}f}")


def summary(comparison: Comparison, baseline: int, shift: float) -> Table:
    seconds, solving = comparison.seconds, comparison.solving_seconds
    fastest = solving.min(axis=1)
    at_best = np.zeros_like(comparison.solved)
    for (case, method), runs in comparison.repetitions.items():
        target = comparison.best[case] * (1 + 1e-9)
        at_best[case, method] = all(
            run.solved or found(run.record) <= target < math.inf for run in runs
        )

    def timing(times: Floats) -> list[Cell]:
        own, shared = ~np.isnan(times), ~np.isnan(times + seconds[:, baseline])
        speed_up = math.nan
        if shared.any():
            theirs, ours = (
                shifted_geometric_mean(each[shared], shift)
                for each in (seconds[:, baseline], times)
            )
            speed_up = theirs / max(ours, LEAST_SECONDS)
        mean = shifted_geometric_mean(times[own], shift)
        return [digits(times[own].sum()), digits(mean), digits(speed_up)]

    rows: list[list[Cell]] = []
    for k, name in enumerate(comparison.methods):
        solved = comparison.solved[:, k]
        counts = (
            ~np.isnan(seconds[:, k]),
            solved,
            at_best[:, k],
            solved & (solving[:, k] == fastest),
        )
        integral = _mean(comparison.integral[:, k])
        rows.append([name, *(int(c.sum()) for c in counts), *timing(seconds[:, k]), integral])
    virtual = np.where(np.isinf(fastest), np.nanmin(seconds, axis=1), fastest)
    best_row: list[Cell] = ["virtual best", len(virtual), int(np.isfinite(fastest).sum())]
    best_row += [int(at_best.any(axis=1).sum()), None, *timing(virtual)]
    best_row.append(_mean(np.fmin.reduce(comparison.integral, axis=1)))
    headers = ["method", "cases", "solved", "best value", "fastest", "total s", "SGM s"]
    notes = [
        f"SGM: the geometric mean of the times, shifted by {shift:g} s. Speed-up: the SGM of "
        f"{comparison.methods[baseline]} over the method's.",
        "Solved: proved in every repetition; for a plug-in, claimed, and confirmed by a proof.",
        "An unsolved run counts at its time limit, or without one at the longest time on its case.",
        *(f"Warning: {warning}" for warning in comparison.warnings),
    ]
    return Table([*headers, "speed-up", "primal integral"], rows, "Summary", [best_row], notes)


def _mean(values: Floats) -> Cell:
    known = values[~np.isnan(values)]
    return digits(known.mean()) if len(known) else None


def by_case(comparison: Comparison) -> Table:
    rows: list[list[Cell]] = []
    for case, name in enumerate(comparison.cases):
        rows.append([name, plain(comparison.best[case])])
        for method in range(len(comparison.methods)):
            runs = comparison.repetitions.get((case, method), [])
            took = digits(statistics.median(r.record["seconds"] for r in runs)) if runs else None
            is_plain = comparison.solved[case, method] or not runs
            rows[-1].append(took if is_plain else Figure(f"({took})"))
    note = "Median seconds; in brackets where the case was not solved."
    return Table(["case", "best value", *comparison.methods], rows, "Cases", notes=[note])


def spread(comparison: Comparison) -> Table:
    rows: list[list[Cell]] = []
    for (case, method), runs in sorted(comparison.repetitions.items()):
        if len(runs) > 1:
            times = [run.record["seconds"] for run in runs]
            values = [found(run.record) for run in runs]
            row: list[Cell] = [comparison.cases[case], comparison.methods[method], len(runs)]
            row.append(sum(run.solved for run in runs))
            row += map(digits, (min(times), statistics.median(times), max(times)))
            rows.append(
                [*row, digits(variation_percent(times)), *map(plain, (min(values), max(values)))]
            )
    headers = ["case", "method", "runs", "solved", "least s", "median s", "most s", "CV %"]
    return Table([*headers, "best", "worst"], rows, "Spread over repetitions")
