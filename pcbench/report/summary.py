"""The first table of `pcbench report`: one row for each method."""

import math
from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats
from pcbench.output.table import Cell, Figure, Table
from pcbench.report.comparison import Comparison
from pcbench.report.comparison_tables import digits, fixed
from pcbench.report.statistics import (
    LEAST_SECONDS,
    paired_ratio,
    shifted_geometric_mean,
    wilcoxon_p,
)

Columns = dict[str, list[Cell]]
"""By their names in CSV. The last entry of each is for the virtual best."""

_SOLUTIONS, _PROOFS, _TESTS = "Solutions", "Proofs", "Against the baseline"
_CLAIMS = (
    "Claimed: the cases that the method says it has solved, in every repetition. Confirmed: those "
    "of them on which a proof or a known bound agrees."
)
_TIMES_TO_SOLVE = "total s", "SGM s", "speed-up"
# For people: each column's section, group and header.
_SHOWN = {
    "method": ("", "", "method"),
    "mean objective": (_SOLUTIONS, "", "objective"),
    "best gap %": (_SOLUTIONS, "gap %", "best"),
    "mean gap %": (_SOLUTIONS, "gap %", "mean"),
    "worst gap %": (_SOLUTIONS, "gap %", "worst"),
    "hits": (_SOLUTIONS, "", "hits"),
    "real s": (_SOLUTIONS, "seconds", "real"),
    "s to best": (_SOLUTIONS, "seconds", "to best"),
    **{
        n: (_PROOFS, "", n)
        for n in ("cases", "solved", "fastest", *_TIMES_TO_SOLVE, "primal integral")
    },
    "claimed": (_PROOFS, "", "claimed"),
    "confirmed": (_PROOFS, "", "confirmed"),
    "wins": (_TESTS, "cases", "won"),
    "losses": (_TESTS, "cases", "lost"),
    "time ratio": (_TESTS, "times as fast", "mean"),
    "time ratio interval": (_TESTS, "times as fast", "95% interval"),
    "p of gap": (_TESTS, "Wilcoxon p", "gap"),
    "p of time": (_TESTS, "Wilcoxon p", "time"),
}


def summary(comparison: Comparison, baseline: int, shift: float) -> Table:
    columns = _proofs(comparison, baseline, shift) | _solutions(comparison, baseline)
    columns |= _paired_times(comparison, baseline)
    has_claims = bool(comparison.runs.claims.any())
    for name, column in ("claimed", "claims"), ("confirmed", "confirmed"):
        columns[name] = [*(comparison.grid(column, "all") == 1).sum(axis=0).tolist(), None]
    shown = {k: v for k, v in _SHOWN.items() if has_claims or k not in ("claimed", "confirmed")}
    flat = Table(list(columns), list(zip(*columns.values(), strict=True)))
    for name in _TIMES_TO_SOLVE:  # of a method that solves nothing, they only repeat its limit
        pairs = zip(columns[name], columns["solved"], strict=True)
        columns[name] = [cell if solved else None for cell, solved in pairs]
    *rows, best = zip(*(columns[name] for name in shown), strict=True)
    sections, groups, headers = zip(*shown.values(), strict=True)
    notes = [
        "Objective and seconds are means over the runs. Gap: how far a run is above the best known "
        "for its case. Hits: the cases in which every run reached that. To best: until a run had "
        "its own last solution.",
        "Solved: proved in every repetition; for a plug-in, claimed, and confirmed by a proof. An "
        "unsolved run counts at its time limit, or without one at the longest time on its case.",
        *[_CLAIMS] * has_claims,
        f"SGM: the geometric mean of those times, shifted by {shift:g} s. Speed-up: the SGM of the "
        f"baseline, {comparison.methods[baseline]}, over the method's.",
        "Won, lost and times as fast: by those times, paired by case with the baseline's. The mean "
        "of the ratios is geometric.",
        "Wilcoxon p: of the two-sided signed-rank test against the baseline, paired by case.",
        *_only_ours(comparison),
        *_unanswered(comparison),
        *(f"Warning: {warning}" for warning in comparison.warnings),
    ]
    table = Table(headers, rows, "Summary", [best], notes, groups=groups, sections=sections)
    return replace(table, for_programs=flat)


def _proofs(comparison: Comparison, baseline: int, shift: float) -> Columns:
    solving, hits = comparison.solving_seconds, comparison.grid("hit", "all") == 1
    fastest = solving.min(axis=1)
    virtual = np.where(np.isinf(fastest), np.fmin.reduce(comparison.seconds, axis=1), fastest)
    seconds = [*comparison.seconds.T, virtual]
    own = [times[~np.isnan(times)] for times in seconds]

    def speed_up(times: Floats) -> float:
        if not (shared := ~np.isnan(times + seconds[baseline])).any():
            return math.nan
        theirs, ours = (
            shifted_geometric_mean(t[shared], shift) for t in (seconds[baseline], times)
        )
        return theirs / max(ours, LEAST_SECONDS)

    integrals = [*comparison.integral.T, np.fmin.reduce(comparison.integral, axis=1)]
    return {
        "method": [*comparison.methods, "virtual best"],
        "cases": [*(comparison.grid("case", "size") > 0).sum(axis=0).tolist(), len(fastest)],
        "solved": [*comparison.solved.sum(axis=0).tolist(), int(np.isfinite(fastest).sum())],
        "hits": [*hits.sum(axis=0).tolist(), int(hits.any(axis=1).sum())],
        "fastest": [
            *(comparison.solved & (solving == fastest[:, None])).sum(axis=0).tolist(),
            None,
        ],
        "total s": [digits(times.sum()) if len(times) else None for times in own],
        "SGM s": [digits(shifted_geometric_mean(t, shift)) if len(t) else None for t in own],
        "speed-up": [digits(speed_up(times)) for times in seconds],
        "primal integral": list(map(_mean, integrals)),
    }


def _paired_times(comparison: Comparison, baseline: int) -> Columns:
    """Return each method's wins, losses and mean ratio of times against the baseline."""
    seconds, solving = comparison.seconds, comparison.solving_seconds
    rows: list[list[Cell]] = []
    for method in range(len(comparison.methods)):
        is_shared = ~np.isnan(seconds[:, method] + seconds[:, baseline])
        own, theirs = solving[is_shared, method], solving[is_shared, baseline]
        if method == baseline or not np.isfinite(np.minimum(own, theirs)).any():
            rows.append([None] * 4)
            continue
        ratio = paired_ratio(seconds[is_shared, method], seconds[is_shared, baseline])
        interval = Figure(ratio.interval_text) if is_shared.sum() > 1 else None
        figures = [Figure(ratio.mean_text), interval] if np.isfinite(own).any() else [None, None]
        rows.append([int((own < theirs).sum()), int((theirs < own).sum()), *figures])
    names = "wins", "losses", "time ratio", "time ratio interval"
    return {name: [*(row[k] for row in rows), None] for k, name in enumerate(names)}


def _solutions(comparison: Comparison, baseline: int) -> Columns:
    runs, methods = comparison.runs, range(len(comparison.methods))
    answered = runs[runs.scored.notna()].groupby("method")
    gaps = answered.gap.agg(["min", "mean", "max"]).reindex(methods)

    def tests(values: Floats) -> list[Cell]:
        theirs = values[:, baseline]
        return [None if k == baseline else _p(wilcoxon_p(values[:, k], theirs)) for k in methods]

    columns = {
        "mean objective": fixed(answered.scored.mean().reindex(methods), 2),
        "best gap %": fixed(gaps["min"], 2),
        "mean gap %": fixed(gaps["mean"], 2),
        "worst gap %": fixed(gaps["max"], 2),
        "real s": fixed(runs.groupby("method").seconds.mean(), 4),
        "s to best": fixed(answered.seconds_to_best.mean().reindex(methods), 4),
        "p of gap": tests(comparison.gaps),
        "p of time": tests(comparison.grid("seconds", "median")),
    }
    return {name: [*cells, None] for name, cells in columns.items()}


def _p(value: float) -> Cell:
    return (
        None if math.isnan(value) else Figure(f"{value:.4f}" if value >= 1e-4 else f"{value:.1e}")
    )


def _only_ours(comparison: Comparison) -> list[str]:
    count, cases = int(comparison.is_only_ours.sum()), len(comparison.cases)
    note = (
        f"In {count} of {cases} cases the best known is only the best of these runs, "
        "so the true gaps may be larger."
    )
    return [note] * bool(count)


def _unanswered(comparison: Comparison) -> list[str]:
    runs = comparison.runs
    counts = runs[runs.scored.isna() & (runs.best < math.inf)].groupby("method").size()
    return [
        f"{comparison.methods[method]} has no solution in {count} runs, which its gaps leave out."
        for method, count in counts.items()
    ]


def _mean(values: Floats) -> Cell:
    known = values[~np.isnan(values)]
    return digits(known.mean()) if len(known) else None
