"""Fill a table's columns with our figures and the printed ones, and judge its rows and claims."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from pcbench.bench.record import Record, p_text
from pcbench.output.table import Cell, Figure, Table
from pcbench.tables.cells import INCREASE, SHOWN, Value, increase, mean_time, value_of
from pcbench.tables.config import Config
from pcbench.tables.findings import RULE
from pcbench.tables.headline import nearness, result_sentence, row_names
from pcbench.tables.notes import (
    Records,
    conditions,
    finished_runs,
    is_proved_by,
    on_the_runs,
    proved_rows,
    setup_of,
    tally,
)
from pcbench.tables.pieces import MOST_PIECES, Heading, Piece, piece_of
from pcbench.tables.reproduction import Reproduction
from pcbench.tables.rows import Row, RowRecords, Slot, repetitions, series_of
from pcbench.tables.samples import conclusions_of
from pcbench.tables.schema import Column
from pcbench.tables.setting import TIMES, VALUES, VERDICTS, Series, set_table
from pcbench.tables.summary import summarised
from pcbench.tables.verdict import RowVerdict, judge_row, printed_number


def reproduce(
    config: Config, budget: str, planned: Sequence[Row], stored: Mapping[str, Record]
) -> Reproduction:
    """Return the table of the planned rows that have a record among those `stored` by run id."""
    every_row = [row for row in planned if row.records(stored)]
    further = [row for row in every_row if row.is_detail]
    rows = [row for row in every_row if not row.is_detail]
    if not rows:
        rows, further = further, []
    records, every_record = ([row.records(stored) for row in each] for each in (rows, every_row))
    verdicts = [judge_row(config, row, own) for row, own in zip(rows, records, strict=True)]
    columns, on_the_summary = summarised(config, _columns(config, rows, records, verdicts))
    conclusions = [
        conclusion
        for finding in config.findings
        for conclusion in conclusions_of(config, finding, every_row, every_record)
    ]
    reasons = zip(rows, verdicts, strict=True)
    notes = [
        *(f"{row.name} p={p_text(row.p)}: {own.reason}" for row, own in reasons if own.reason),
        *_remarks(config),
        *on_the_summary,
        *on_the_runs(config, budget, rows, records),
    ]
    lead = [*map(str, conclusions), tally(verdicts)]
    details = [set_table(config.title, config.id, columns, lead, notes)]
    if further:
        details.append(_further_rows(config, further, stored))
    result = [
        result_sentence(config, row_names(rows), verdicts),
        nearness(config, rows, records),
        config.remark,
        proved_rows(config, rows, records),
    ]
    return Reproduction(
        config.id,
        config.title,
        " ".join(filter(None, result)),
        _pieces(config, rows, records, columns) if rows else [],
        details,
        verdicts,
        conclusions,
        finished_runs(rows, records),
        columns,
    )


def _columns(
    config: Config, rows: Sequence[Row], records: Records, verdicts: Sequence[RowVerdict]
) -> list[Series]:
    """Return every column: those that name a row, the config's, and the verdicts."""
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
    for column in config.columns if rows else ():
        columns += _series(config, column, rows, records)
    for header, cells in judgements.items() if verdicts else ():
        columns.append(Series(header, list(map(Value, cells)), VERDICTS))
    return columns


def _further_rows(config: Config, rows: Sequence[Row], stored: Mapping[str, Record]) -> Table:
    columns = _columns(config, rows, [row.records(stored) for row in rows], [])
    ours = [each for each in columns if not each.is_printed]
    return set_table("Further rows, which only the findings use", "", ours, [], [])


def _pieces(
    config: Config, rows: Sequence[Row], records: Records, columns: Sequence[Series]
) -> list[Piece]:
    """Return a piece for each solver. One that lacks some of the paper's columns comes last."""
    shown = [each for each in columns if each.solver and not each.is_detail]
    counts = Counter(each.solver for each in shown)
    solvers = [solver for solver, _ in counts.most_common(MOST_PIECES)] or [""]
    shown_runs = {each.run for each in columns if not each.is_detail}
    pieces: list[Piece] = []
    for solver in solvers:
        slots = [s for s in series_of(rows) if s.solver in ("", solver) and s.run in shown_runs]
        methods = [slot for slot in slots if slot.run in config.methods] or slots
        is_exact = setup_of(rows, methods).solver is not None
        heading = Heading(
            f"{config.title}, on {setup_of(rows, methods)}" if solver else config.title,
            config.id if not pieces else f"{config.id}-{solver}",
            conditions(rows, methods),
            config.legend,
            [is_proved_by(slots, own) for own in records] if is_exact else None,
        )
        pieces.append(piece_of(columns, solver, heading))
    return pieces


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
        label=column.label,
        group=column.group,
        is_detail=column.details,
        run=column.run,
        shows_bounds=column.show in ("bounds", "objective", "lower_bound"),
    )
    if column.show == INCREASE:
        first = records[0] if rows[0].number == 1 else {}
        yield series([increase(own, first) for own in records])
    elif column.show is not None and column.run is None:
        values = [value_of(column.show, None, own) for own in records]
        yield series(values, is_joint=column.show == "bounds")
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
        yield series(
            values,
            is_printed=True,
            printed_summary={str(k): v for k, v in column.printed_summary.items()},
        )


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


def _is_time(column: Column) -> bool:
    return any(name.endswith("seconds") for name in (column.show or "", *column.printed))


def _is_summarised(column: Column) -> bool:
    return _is_time(column) or "error" in (column.show or "")


def _printed(row: Row, column: Column) -> Value:
    def filled(names: Sequence[str]) -> list[str]:
        return [text for name in names if (text := row.printed.get(name.lower(), ""))]

    texts = filled(column.printed)
    if len(texts) > 1:
        return Value(Figure(f"[{', '.join(texts)}]"))
    if not texts:
        return Value(None)
    number, marked = printed_number(row.printed, column.printed), None
    if column.printed_proved and not filled([column.printed_proved]):
        bounds = "\N{EN DASH}".join(filled(column.printed_range))
        marked = f"{texts[0]}* ({bounds})" if bounds else f"{texts[0]}*"
    # A user's file may hold any text, which must not pass for a figure of ours.
    return Value(texts[0] if number is None else Figure(texts[0]), number, marked=marked)


def _remarks(config: Config) -> list[str]:
    notes = [f"Not comparable: {config.not_comparable}"] if config.not_comparable else []
    notes += filter(None, [config.legend, *config.notes])
    if any(each.show.endswith("seconds") for each in config.findings):
        notes.append(RULE)
    if config.printed and any(column.printed and _is_time(column) for column in config.columns):
        where = f" ({config.printed_on})" if config.printed_on else ""
        notes.append(f"The paper's times are from another machine and solver{where}.")
    return notes
