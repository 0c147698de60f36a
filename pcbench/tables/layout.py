"""Lay a table out as its paper does, with our figures beside the printed ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from pcbench.bench.record import Record, p_text
from pcbench.output.table import Cell, Figure, Table
from pcbench.tables.cells import INCREASE, SHOWN, Value, increase, mean_time, value_of
from pcbench.tables.comparing import MARGINS, Sample, Span
from pcbench.tables.config import Column, Config, Finding
from pcbench.tables.findings import Conclusion, Side, conclude, side_name, span_of
from pcbench.tables.notes import Records, finished_runs, on_the_runs, proved_rows, setup_of, tally
from pcbench.tables.rows import Row, RowRecords, Selection, Slot, repetitions, series_of
from pcbench.tables.setting import TIMES, VALUES, VERDICTS, Series, set_table
from pcbench.tables.summary import summarised
from pcbench.tables.verdict import RowVerdict, judge_row, printed_number


@dataclass(frozen=True)
class Reproduction:
    id: str
    table: Table
    verdicts: list[RowVerdict]
    conclusions: list[Conclusion]
    finished: str = ""
    columns: Sequence[Series] = ()
    proved: str = ""
    """How many rows the paper's methods prove on each solver."""


def reproduce(
    config: Config, budget: str, rows: Sequence[Row], stored: Mapping[str, Record]
) -> Reproduction:
    records = [row.records(stored) for row in rows]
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
    columns = [Series(header, list(map(Value, cells))) for header, cells in keys.items()]
    columns += (
        each for column in config.columns for each in _series(config, column, rows, records)
    )
    columns += (Series(k, list(map(Value, cells)), VERDICTS) for k, cells in judgements.items())
    columns, on_the_summary = summarised(config, columns)
    conclusions = [
        each for finding in config.findings for each in _conclusions(config, finding, rows, records)
    ]
    reasons = zip(rows, verdicts, strict=True)
    notes = [
        *(f"{row.name} p={p_text(row.p)}: {own.reason}" for row, own in reasons if own.reason),
        *_remarks(config),
        *on_the_summary,
        *on_the_runs(config, budget, rows, records),
    ]
    lead = [*map(str, conclusions), tally(verdicts)]
    table = set_table(config.title, config.id, columns, lead, notes)
    finished, proved = finished_runs(rows, records), proved_rows(config, rows, records)
    return Reproduction(config.id, table, verdicts, conclusions, finished, columns, proved)


def _series(
    config: Config, column: Column, rows: Sequence[Row], records: Records
) -> Iterator[Series]:
    """Ours on each solver, and the printed one."""
    series = partial(
        Series,
        column.header,
        section=_section(config, column),
        contest=_contest(config, column, rows),
        is_summarised=_is_summarised(column),
    )
    if column.show == INCREASE:
        first = records[0] if rows[0].number == 1 else {}
        yield series([increase(own, first) for own in records])
    elif column.show is not None and column.run is None:
        yield series([value_of(column.show, None, own) for own in records])
    elif column.show is not None:
        slots = [slot for slot in series_of(rows) if slot.run == column.run]
        for slot in slots:
            values = [_value(column.show, slot, own) for own in records]
            is_warm = setup_of(rows, [slot]).warm_start
            yield series(
                values, solver=slot.solver, warm_start=is_warm, is_further=slot != slots[0]
            )
    if column.printed and config.printed:
        values = [_printed(row, column) for row in rows]
        yield series(values, is_printed=True, printed_summary=column.printed_summary)


def _section(config: Config, column: Column) -> str:
    """An option in the first column tells the rows apart, and so stands in every panel."""
    is_option = (column.show or "").startswith("options.") and not column.printed
    if is_option and column is config.columns[0]:
        return ""
    return TIMES if _is_time(column) else VALUES


def _value(show: str, slot: Slot, records: RowRecords) -> Value:
    """A time is the mean of the seeds. Anything else is the first seed's."""
    slots = repetitions(records, slot) if show.endswith("seconds") else []
    return mean_time([value_of(show, each, records) for each in slots or [slot]])


def _contest(config: Config, column: Column, rows: Sequence[Row]) -> str | None:
    """A run that may stop at a gap is no rival to those that may not."""
    jobs = [job for row in rows for slot, job in row.jobs.items() if slot.run == column.run]
    is_rival = column.run in config.methods and not any(job.options.tolerance for job in jobs)
    return column.show if is_rival and column.show in SHOWN and column.show != "bounds" else None


def _conclusions(
    config: Config, finding: Finding, rows: Sequence[Row], records: Records
) -> Iterator[Conclusion]:
    """One for each solver that all of its runs were made on."""
    names, rivals = finding.runs, finding.than or finding.runs * bool(finding.than_rows)
    made = [slot for slot in series_of(rows) if slot.run in (*names, *rivals)]

    def side(slot: Slot, is_rival: bool) -> Side:
        picked = (is_rival and finding.than_rows) or finding.rows
        name = side_name(finding, config.runs[slot.run].label, is_rival)
        return Side(name, _sample(config, rows, records, finding.show, slot, picked))

    for solver in dict.fromkeys(slot.solver for slot in made if slot.solver) or [""]:
        slots = {slot.run: slot for slot in made if slot.solver in ("", solver)}
        if slots.keys() >= {*names, *rivals}:
            own = [side(slots[name], False) for name in names]
            theirs = [side(slots[name], True) for name in rivals]
            yield conclude(finding, own, theirs, setup_of(rows, list(slots.values())))


def _sample(
    config: Config, rows: Sequence[Row], records: Records, show: str, slot: Slot, picked: str
) -> Sample:
    """A row that `--only` left out counts too, as unknown."""
    selection, sample = Selection.parse([picked]), list[list[Span]]()
    planned = {row.number: (row, own) for row, own in zip(rows, records, strict=True)}
    for number, spec in enumerate(config.rows, start=1):
        row, own = planned.get(number, (None, {}))
        if selection.takes(row) if row else selection.may_take_spec(number, spec):
            spans = (span_of(show, each, own) for each in repetitions(own, slot))
            sample.append([span for span in spans if span])
    return sample


def _is_time(column: Column) -> bool:
    return any(name.endswith("seconds") for name in (column.show or "", *column.printed))


def _is_summarised(column: Column) -> bool:
    return _is_time(column) or "error" in (column.show or "")


def _printed(row: Row, column: Column) -> Value:
    texts = [text for name in column.printed if (text := row.printed.get(name, ""))]
    if len(texts) > 1:
        return Value(Figure(f"[{', '.join(texts)}]"))
    return Value(Figure(texts[0]) if texts else None, printed_number(row.printed, column.printed))


def _remarks(config: Config) -> list[str]:
    notes = [f"Not comparable: {config.not_comparable}"] if config.not_comparable else []
    notes += config.notes
    if any(each.section and each.show.endswith("seconds") for each in config.findings):
        notes.append(MARGINS)
    if config.printed and any(column.printed and _is_time(column) for column in config.columns):
        where = f" ({config.printed_on})" if config.printed_on else ""
        notes.append(f"The paper's times are from another machine and solver{where}.")
    return notes
