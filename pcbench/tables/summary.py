"""The lines under a table: means and the like, each over the same rows."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pcbench.output.table import Figure, show
from pcbench.tables.cells import Value
from pcbench.tables.config import Config
from pcbench.tables.setting import Series
from pcbench.tables.verdict import agrees

_NAMES = {"average": "Average", "maximum": "Maximum", "cv": "CV %"}


def summarised(config: Config, columns: Sequence[Series]) -> tuple[list[Series], list[str]]:
    """The columns with their summaries, and notes on those."""
    count = len(columns[0].values)
    filled = [each for each in columns if each.is_summarised and _numbers(each.values)]
    deciding = [each for each in filled if not each.printed_summary]
    common = [k for k in range(count) if all(c.values[k].number is not None for c in deciding)]
    notes = []
    is_whole = count == sum(not row.is_detail for row in config.rows)
    # On some of the rows, the largest figure and the variation say little.
    kinds = [kind for kind in config.summary if is_whole or kind == "average"]
    if config.summary and len(common) < count:
        notes.append(f"The summary is over the {len(common)} rows with a figure in every column.")
    done = [replace(columns[0], summary=[Value(_NAMES[kind]) for kind in kinds])]
    for column in columns[1:]:
        values = [column.values[k] for k in common] * column.is_summarised
        lines = {kind: summary(kind, values) for kind in kinds}
        if column.printed_summary and is_whole and len(common) == count:
            notes += _discrepancies(column, lines)
            lines |= {k: Value(Figure(v)) for k, v in column.printed_summary.items() if k in lines}
        elif len(_numbers(values)) < len(common):
            lines = dict.fromkeys(lines, Value(None))
        done.append(replace(column, summary=list(lines.values())))
    return done, notes


def summary(kind: str, values: Sequence[Value]) -> Value:
    if not (numbers := _numbers(values)):
        return Value(None)
    mean, is_cut_short = statistics.fmean(numbers), any(value.timed_out for value in values)
    if kind == "cv":
        is_known = len(numbers) > 1 and mean and not is_cut_short
        return Value(Figure(f"{100 * statistics.pstdev(numbers) / mean:.1f}") if is_known else None)
    number = mean if kind == "average" else max(numbers)
    text = ">" * is_cut_short + f"{number:.{3 if number < 0.1 else 2}f}"
    return Value(Figure(text), number, is_cut_short)


def _numbers(values: Sequence[Value]) -> list[float]:
    return [value.number for value in values if value.number is not None]


def _discrepancies(column: Series, recomputed: Mapping[str, Value]) -> list[str]:
    ours, printed = recomputed.get("average"), column.printed_summary.get("average")
    if ours is None or ours.number is None or printed is None or agrees(ours.number, printed):
        return []
    figures = f"its {len(_numbers(column.values))} printed figures give {show(ours.cell)}"
    return [f"The paper's average of {column.header} is shown as printed, {printed}; {figures}."]
