"""The table that papers on heuristics print: a row for each instance and p."""

from collections import Counter
from typing import Any

from pcbench.bench.record import case_name, p_text, plain
from pcbench.output.table import Best, Cell, Figure, Table
from pcbench.report.comparison import Comparison
from pcbench.report.comparison_tables import BestValues, digits
from pcbench.report.conventions import with_decimals

_OF_A_METHOD = "best", "mean", "hits", "to target"
_FOR_PROGRAMS = "best", "mean", "hits", "runs", "on target", "s to target"
_NOTE = (
    "Best and mean: of a method's runs. Hits: how many of them reached the best known value. "
    "To target: the mean seconds until then, or until --target, of the runs that got there."
)


def results(comparison: Comparison) -> Table:
    best, methods = BestValues(comparison), comparison.methods
    grouped = dict(iter(comparison.runs.groupby(["case", "method"])))
    firsts, rows, flat = comparison.of_cases.record.tolist(), [], []
    for case, (name, first) in enumerate(zip(comparison.cases, firsts, strict=True)):
        told_apart = name.removeprefix(case_name(first["instance"], first["p"], None))
        key = [first["instance"] + told_apart, first.get("n"), p_text(first["p"])]
        row, numbers = [*key, best.marked(case)], [*key, plain(comparison.best[case])]
        numbers += best.source(case), best.conventions[case]
        for method in range(len(methods)):
            runs = grouped.get((case, method))
            row += [None] * len(_OF_A_METHOD) if runs is None else _shown(runs, best, case)
            numbers += [None] * len(_FOR_PROGRAMS) if runs is None else _numbers(runs)
        rows.append(row)
        flat.append(numbers)
    keys = ["instance", "n", "p", "best known"]
    joined = [f"{method} {header}" for method in methods for header in _FOR_PROGRAMS]
    return Table(
        [*keys, *_OF_A_METHOD * len(methods)],
        rows,
        "Results",
        notes=[_NOTE, *best.notes, *_distances(best.conventions, firsts)],
        groups=[""] * len(keys) + [method for method in methods for _ in _OF_A_METHOD],
        keys=len(keys),
        for_programs=Table([*keys, "best from", "distances", *joined], flat),
    )


def _shown(runs: Any, best: BestValues, case: int) -> list[Cell]:
    least = with_decimals(runs.scored.min(), best.decimals[case])
    mean = best.mean(case, runs.scored.mean(skipna=False))
    hits = Figure(f"{runs.hit.sum()}/{len(runs)}")
    is_best = least is not None and runs.hit.any()
    return [Best(least) if is_best else least, mean, hits, digits(runs.seconds_to_target.mean())]


def _numbers(runs: Any) -> list[Cell]:
    values = runs.scored.min(), runs.scored.mean(skipna=False), runs.hit.sum(), len(runs)
    times = runs.seconds_to_target
    return [plain(float(value)) for value in (*values, times.count(), times.mean())]


def _distances(conventions: list[str | None], records: list[Any]) -> list[str]:
    """The commonest convention, and the instances that have each other one."""
    usual, *others = (words for words, _ in Counter(conventions).most_common())
    parts = [usual or "as given"]
    for words in others:
        pairs = zip(records, conventions, strict=True)
        names = dict.fromkeys(record["instance"] for record, own in pairs if own == words)
        parts.append(f"for {', '.join(names)}: {words or 'as given'}")
    return [f"Distances: {'; '.join(parts)}."] * any(conventions)
