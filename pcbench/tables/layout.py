"""Lay a table out as its paper does, with our figures beside the printed ones."""

import statistics
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from pcbench.bench.record import Record, p_text
from pcbench.output.table import Cell, Figure, Table
from pcbench.tables.cells import INCREASE, SHOWN, Value, increase, value_of
from pcbench.tables.config import Column, Config
from pcbench.tables.findings import Conclusion, Span, conclude, span_of
from pcbench.tables.notes import Records, finished_runs, on_the_runs, tally
from pcbench.tables.rows import Row, Selection
from pcbench.tables.setting import TIMES, VALUES, VERDICTS, Series, set_table
from pcbench.tables.verdict import Kind, RowVerdict, judge_row, printed_number


@dataclass(frozen=True)
class Reproduction:
    id: str
    table: Table
    verdicts: list[RowVerdict]
    conclusions: list[Conclusion]
    finished: str = ""
    columns: Sequence[Series] = ()


def reproduce(
    config: Config, budget: str, rows: Sequence[Row], stored: Mapping[str, Record]
) -> Reproduction:
    records = [
        {name: stored[job.id] for name, job in row.jobs.items() if job.id in stored} for row in rows
    ]
    verdicts = [judge_row(config, row, own) for row, own in zip(rows, records, strict=True)]
    keys: dict[str, Sequence[Cell]] = {
        "instance": [row.name for row in rows],
        "n": [row.n for row in rows],
        "p": [p_text(row.p) for row in rows],
    }
    judgements: dict[str, Sequence[Cell]] = {
        "verdict": [verdict.text for verdict in verdicts],
        "proved by": [verdict.proved_by for verdict in verdicts],
    }
    names = [Value(_SUMMARY_NAMES[kind]) for kind in config.summary]
    blank = [Value(None)] * len(names)
    columns = [
        Series(header, list(map(Value, cells)), summary=names if header == "instance" else blank)
        for header, cells in keys.items()
    ]
    columns += (
        each for column in config.columns for each in _series(config, column, rows, records)
    )
    columns += (
        Series(header, list(map(Value, cells)), VERDICTS, summary=blank)
        for header, cells in judgements.items()
    )
    conclusions = [
        conclude(each, partial(_spans, config, rows, records, each.show))
        for each in config.findings
    ]
    reasons = zip(rows, verdicts, strict=True)
    notes = [
        *(f"{row.name} p={p_text(row.p)}: {own.reason}" for row, own in reasons if own.reason),
        *_remarks(config),
        *on_the_runs(config, budget, rows, records),
    ]
    lead = [*map(str, conclusions), tally(verdicts)]
    table = set_table(config.title, config.id, columns, lead, notes)
    finished = finished_runs(config, records)
    return Reproduction(config.id, table, verdicts, conclusions, finished, columns)


def _series(
    config: Config, column: Column, rows: Sequence[Row], records: Records
) -> Iterator[Series]:
    """Ours, and the printed one."""

    def series(values: list[Value], is_printed: bool) -> Series:
        summary = [_summary(kind, values * _is_summarised(column)) for kind in config.summary]
        section = TIMES if _is_time(column) else VALUES
        return Series(
            column.header, values, section, is_printed, _contest(config, column, rows), summary
        )

    if column.show == INCREASE:
        first = records[0] if rows[0].number == 1 else {}
        yield series([increase(own, first) for own in records], False)
    elif column.show is not None:
        yield series([value_of(column.show, column.run, own) for own in records], False)
    if column.printed and config.printed:
        yield series([_printed(row, column) for row in rows], True)


def _contest(config: Config, column: Column, rows: Sequence[Row]) -> str | None:
    """A run that may stop at a gap is no rival to those that may not."""
    jobs = [job for row in rows for name, job in row.jobs.items() if name == column.run]
    is_rival = column.run in config.methods and not any(job.options.tolerance for job in jobs)
    return column.show if is_rival and column.show in SHOWN and column.show != "bounds" else None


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


def _summary(kind: str, values: list[Value]) -> Value:
    numbers = [value.number for value in values if value.number is not None]
    if not numbers:
        return Value(None)
    mean, is_cut_short = statistics.fmean(numbers), any(value.timed_out for value in values)
    if kind == "cv":
        has_spread = len(numbers) > 1 and mean
        return Value(
            Figure(f"{100 * statistics.pstdev(numbers) / mean:.1f}") if has_spread else None
        )
    number = mean if kind == "average" else max(numbers)
    text = ">" * is_cut_short + f"{number:.{3 if number < 0.1 else 2}f}"
    return Value(Figure(text), number, is_cut_short)


def _remarks(config: Config) -> list[str]:
    notes = [f"Not comparable: {config.not_comparable}"] if config.not_comparable else []
    notes += config.notes
    if config.printed and any(column.printed and _is_time(column) for column in config.columns):
        where = f" ({config.printed_on})" if config.printed_on else ""
        notes.append(f"The paper's times are from another machine and solver{where}.")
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
