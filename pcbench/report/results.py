"""The tables that papers print: a row for each instance and p, with each method's figures."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from pcbench.bench.record import case_name, p_text, plain
from pcbench.output.table import Best, Cell, Figure, Table
from pcbench.report.comparison import Comparison
from pcbench.report.comparison_tables import BestValues, digits, fixed
from pcbench.report.conventions import with_decimals
from pcbench.report.measures import MEASURES, Measure, of_statistic, statistics_in

_FOR_PROGRAMS = "best", "mean", "hits", "runs", "on target", "s to target"
_IN_EVERY_CSV = "best", "mean", "hits", "to_target"
_EFFORT = "mean", "bound", "final_gap", "seconds", "cpu_seconds", "peak_mb", "root_gap"
_MEANS = "Figures are means over a method's runs, but for the best and the hits."


def results(comparison: Comparison, measures: Mapping[str, Measure]) -> Table:
    best, methods = BestValues(comparison), comparison.methods
    grouped = dict(iter(comparison.runs.groupby(["case", "method"])))
    firsts, rows, flat = comparison.of_cases.record.tolist(), [], []
    more = {name: each for name, each in measures.items() if name not in _IN_EVERY_CSV}
    for case, (name, first) in enumerate(zip(comparison.cases, firsts, strict=True)):
        told_apart = name.removeprefix(case_name(first["instance"], first["p"], None))
        key = [first["instance"] + told_apart, first.get("n"), p_text(first["p"])]
        row, numbers = [*key, best.marked(case)], [*key, plain(comparison.best[case])]
        numbers += best.source(case), best.conventions[case]
        of_methods = [grouped.get((case, method)) for method in range(len(methods))]
        for runs in of_methods:
            row += (_cell(*each, runs, best, case) for each in measures.items())
            numbers += [None] * len(_FOR_PROGRAMS) if runs is None else _numbers(runs)
        numbers += (_number(each, runs) for runs in of_methods for each in more.values())
        rows.append(row)
        flat.append(numbers)
    keys = ["instance", "n", "p", "best known"]
    joined = [f"{method} {header}" for method in methods for header in _FOR_PROGRAMS]
    joined += [f"{method} {name}" for method in methods for name in more]
    meanings = " ".join([_MEANS, *filter(None, (each.meaning for each in measures.values()))])
    return Table(
        [*keys, *[each.header for each in measures.values()] * len(methods)],
        rows,
        "Results",
        notes=[meanings, *best.notes, *_distances(best.conventions, firsts)],
        groups=[""] * len(keys) + [method for method in methods for _ in measures],
        keys=len(keys),
        for_programs=Table([*keys, "best from", "distances", *joined], flat),
    )


def effort(comparison: Comparison) -> Table:
    """Return a row for each case and method: its final bound, and all that the runs took."""
    measures = {name: MEASURES[name] for name in _EFFORT}
    measures |= {f"statistics.{key}": of_statistic(key) for key in statistics_in(comparison)}
    best, rows, flat = BestValues(comparison), [], []
    for (case, method), runs in comparison.runs.groupby(["case", "method"]):
        key: list[Cell] = [comparison.cases[case], comparison.methods[method]]
        rows.append([*key, *(_cell(*each, runs, best, case) for each in measures.items())])
        flat.append([*key, *(_number(each, runs) for each in measures.values())])
    headers = ["case", "method", *(each.header for each in measures.values())]
    names = ["case", "method", *(name.removeprefix("statistics.") for name in measures)]
    notes = [" ".join(filter(None, (each.meaning for each in measures.values())))]
    title, for_programs = "Bounds and effort", Table(names, flat)
    return Table(headers, rows, title, notes=notes, keys=2, for_programs=for_programs)


def _cell(name: str, measure: Measure, runs: Any, best: BestValues, case: int) -> Cell:
    if runs is None or math.isnan(value := measure.value(runs)):
        return None
    if name == "hits":
        return Figure(f"{value}/{len(runs)}")
    if name == "best":
        least = with_decimals(value, best.decimals[case])
        return Best(least) if least is not None and runs.hit.any() else least
    if measure.form == "objective":
        is_claim = name == "bound" and (runs.bound_is_claimed & ~runs.confirmed).any()
        cell = best.mean(case, value)
        return Figure(f"{cell}?") if is_claim and cell is not None else cell
    if measure.form == "percent":
        return fixed([value], 2)[0]
    is_whole = measure.form == "count" and (value >= 100 or value.is_integer())
    return Figure(f"{value:.0f}") if is_whole else digits(value)


def _number(measure: Measure, runs: Any) -> Cell:
    return None if runs is None else plain(float(measure.value(runs)))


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
