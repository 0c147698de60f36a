"""Lay a table out as its paper does, with our figures beside the printed ones."""

import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pcbench.bench.record import Record, p_text
from pcbench.output.table import Cell, Figure, Table
from pcbench.report.runs import machines
from pcbench.tables.cells import Value, value_of
from pcbench.tables.config import Column, Config
from pcbench.tables.rows import Row
from pcbench.tables.verdict import Kind, Verdict, judge_row, printed_number


@dataclass(frozen=True)
class Reproduction:
    id: str
    table: Table
    verdicts: list[Verdict]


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
        if column.show is not None:
            ours = [value_of(column.show, column.run, own) for own in records]
            columns.append((column.header, ours, summed))
        if column.printed and config.printed:
            header = f"{column.header} printed" + "*" * _is_time(column)
            columns.append((header, [_printed(row, column) for row in rows], summed))
    columns.append(("verdict", [Value(verdict.kind.value) for verdict in verdicts], False))

    summary = [
        [
            _SUMMARY_NAMES[kind],
            *(_summary(kind, values) if summed else None for _, values, summed in columns[1:]),
        ]
        for kind in config.summary
    ]
    notes = [
        tally(verdicts),
        *(
            f"{r.name} p={p_text(r.p)}: {v.reason}"
            for r, v in zip(rows, verdicts, strict=True)
            if v.reason
        ),
        *_notes(config, budget, rows, [record for own in records for record in own.values()]),
    ]
    cells = [[values[k].cell for _, values, _ in columns] for k in range(len(rows))]
    table = Table([header for header, _, _ in columns], cells, config.title, summary, notes)
    return Reproduction(config.id, table, verdicts)


def tally(verdicts: Sequence[Verdict]) -> str:
    counts = Counter(verdict.kind for verdict in verdicts)
    parts = (f"{kind.value}: {counts[kind]} of {len(verdicts)}" for kind in Kind if counts[kind])
    return "Verdicts. " + "; ".join(parts) + "."


def _is_time(column: Column) -> bool:
    return any(name.endswith("seconds") for name in (column.show or "", *column.printed))


def _is_summarised(column: Column) -> bool:
    return _is_time(column) or "error" in (column.show or "")


def _printed(row: Row, column: Column) -> Value:
    texts = [text for name in column.printed if (text := row.printed.get(name, ""))]
    if len(texts) > 1:
        return Value(Figure(f"[{', '.join(texts)}]"))
    return Value(Figure(texts[0]) if texts else None, printed_number(row, column.printed))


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


def _notes(config: Config, budget: str, rows: Sequence[Row], records: list[Record]) -> list[str]:
    notes = [f"Not comparable: {config.not_comparable}"] if config.not_comparable else []
    notes += config.notes
    if timed_out := sum(bool(record.get("timed_out")) for record in records):
        notes.append(
            f"{timed_out} of {len(records)} runs timed out; their bounds show as [lower, upper]. "
            "A summary line counts each at the time that it used, so one marked > is too low."
        )
    if missing := sum(len(row.jobs) for row in rows) - len(records):
        notes.append(f"{missing} runs did not start within the budget; the same command does them.")
    if config.printed and any(column.printed and _is_time(column) for column in config.columns):
        where = f" ({config.printed_on})" if config.printed_on else ""
        notes.append(f"* Printed times are from another machine and solver{where}.")
    limits = sorted(
        {job.options.time_limit or 0 for row in rows for job in row.jobs.values()} - {0}
    )
    per_run = f", with {' or '.join(f'{limit:g}' for limit in limits)} s per run" if limits else ""
    return [
        *notes,
        f"Ours are at the {budget} budget{per_run}, on {' and '.join(machines(records))}.",
    ]


def overview(reproductions: Sequence[Reproduction], notes: Sequence[str]) -> Table:
    seen = {verdict.kind for each in reproductions for verdict in each.verdicts}
    kinds = [kind for kind in [*list(Kind)[1:], Kind.NOT_COMPARABLE] if kind in seen]
    rows: list[list[Cell]] = []
    for each in reproductions:
        counts = Counter(verdict.kind for verdict in each.verdicts)
        rows.append(
            [each.id, each.table.title, len(each.verdicts), *(counts[k] or None for k in kinds)]
        )
    return Table(
        ["table", "title", "rows", *(kind.value for kind in kinds)], rows, "Verdicts", notes=notes
    )
