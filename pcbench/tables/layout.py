"""Lay a table out as its paper does, with our figures beside the printed ones."""

import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from pcbench.bench.record import Record, p_text
from pcbench.output.table import Cell, Figure, Table
from pcbench.tables.cells import INCREASE, Value, increase, value_of
from pcbench.tables.config import Column, Config
from pcbench.tables.findings import Conclusion, Span, conclude, span_of
from pcbench.tables.notes import Records, finished_runs, on_the_runs, tally
from pcbench.tables.rows import Row, Selection
from pcbench.tables.verdict import Kind, Verdict, judge_row, printed_number


@dataclass(frozen=True)
class Reproduction:
    id: str
    table: Table
    verdicts: list[Verdict]
    conclusions: list[Conclusion]
    finished: str = ""


def reproduce(
    config: Config, budget: str, rows: Sequence[Row], stored: Mapping[str, Record]
) -> Reproduction:
    records = [
        {name: stored[job.id] for name, job in row.jobs.items() if job.id in stored} for row in rows
    ]
    verdicts = [judge_row(config, row, own) for row, own in zip(rows, records, strict=True)]
    columns: list[tuple[str, list[Value], bool]] = [
        ("instance", [Value(row.name) for row in rows], False),
        ("n", [Value(row.n) for row in rows], False),
        ("p", [Value(p_text(row.p)) for row in rows], False),
    ]
    for column in config.columns:
        summed = _is_summarised(column)
        if column.show == INCREASE:
            first = records[0] if rows[0].number == 1 else {}
            columns.append((column.header, [increase(own, first) for own in records], False))
        elif column.show is not None:
            ours = [value_of(column.show, column.run, own) for own in records]
            columns.append((column.header, ours, summed))
        if column.printed and config.printed:
            header = f"{column.header} printed" + "*" * _is_time(column)
            columns.append((header, [_printed(row, column) for row in rows], summed))
    columns.append(("verdict", [Value(verdict.text) for verdict in verdicts], False))
    columns.append(("proved by", [Value(verdict.proved_by) for verdict in verdicts], False))

    summary = [
        [
            _SUMMARY_NAMES[kind],
            *(_summary(kind, values) if summed else None for _, values, summed in columns[1:]),
        ]
        for kind in config.summary
    ]
    conclusions = [
        conclude(each, partial(_spans, config, rows, records, each.show))
        for each in config.findings
    ]
    reasons = zip(rows, verdicts, strict=True)
    notes = [
        *map(str, conclusions),
        tally(verdicts),
        *(f"{row.name} p={p_text(row.p)}: {own.reason}" for row, own in reasons if own.reason),
        *_remarks(config),
        *on_the_runs(config, budget, rows, records),
    ]
    cells = [[values[k].cell for _, values, _ in columns] for k in range(len(rows))]
    table = Table([header for header, _, _ in columns], cells, config.title, summary, notes)
    return Reproduction(config.id, table, verdicts, conclusions, finished_runs(config, records))


def _spans(
    config: Config, rows: Sequence[Row], records: Records, show: str, run: str | None, picked: str
) -> list[Span | None]:
    """A row that `--only` left out counts too, as unknown."""
    selection, spans = Selection.parse([picked]), []
    planned = {row.number: (row, own) for row, own in zip(rows, records, strict=True)}
    for number, spec in enumerate(config.rows, start=1):
        if number in planned:
            if selection.takes(planned[number][0]):
                spans.append(span_of(show, run, planned[number][1]))
        elif selection.may_take_spec(number, spec):
            spans.append(None)
    return spans


def _is_time(column: Column) -> bool:
    return any(name.endswith("seconds") for name in (column.show or "", *column.printed))


def _is_summarised(column: Column) -> bool:
    return _is_time(column) or "error" in (column.show or "")


def _printed(row: Row, column: Column) -> Value:
    texts = [text for name in column.printed if (text := row.printed.get(name, ""))]
    if len(texts) > 1:
        return Value(Figure(f"[{', '.join(texts)}]"))
    return Value(Figure(texts[0]) if texts else None, printed_number(row.printed, column.printed))


_SUMMARY_NAMES = {"average": "Average", "maximum": "Maximum", "cv": "CV %"}


def _summary(kind: str, values: list[Value]) -> Cell:
    numbers = [value.number for value in values if value.number is not None]
    if not numbers:
        return None
    mean = statistics.fmean(numbers)
    if kind == "cv":
        return (
            Figure(f"{100 * statistics.pstdev(numbers) / mean:.1f}")
            if len(numbers) > 1 and mean
            else None
        )
    number = mean if kind == "average" else max(numbers)
    return Figure(
        ">" * any(value.timed_out for value in values) + f"{number:.{3 if number < 0.1 else 2}f}"
    )


def _remarks(config: Config) -> list[str]:
    notes = [f"Not comparable: {config.not_comparable}"] if config.not_comparable else []
    notes += config.notes
    if config.printed and any(column.printed and _is_time(column) for column in config.columns):
        where = f" ({config.printed_on})" if config.printed_on else ""
        notes.append(f"* Printed times are from another machine and solver{where}.")
    return notes


def overview(reproductions: Sequence[Reproduction], notes: Sequence[str]) -> Table:
    seen = {verdict.kind for each in reproductions for verdict in each.verdicts}
    kinds = [kind for kind in [*list(Kind)[2:], *list(Kind)[:2]] if kind in seen]
    rows: list[list[Cell]] = []
    for each in reproductions:
        counts = Counter(verdict.kind for verdict in each.verdicts)
        findings = "; ".join(conclusion.outcome for conclusion in each.conclusions)
        row: list[Cell] = [each.id, each.table.title, len(each.verdicts)]
        rows.append([*row, *(counts[kind] or None for kind in kinds), each.finished, findings])
    headers = [
        "table",
        "title",
        "rows",
        *(kind.value for kind in kinds),
        "finished runs",
        "findings",
    ]
    return Table(headers, rows, "Verdicts", notes=notes)
