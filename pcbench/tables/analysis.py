"""Lay out and judge a table that is an analysis, not a list of runs."""

from collections.abc import Mapping, Sequence

from pcbench.bench.record import Record
from pcbench.errors import InputError
from pcbench.output.table import Figure
from pcbench.planning.tables import rounded
from pcbench.tables.analyses import ANALYSES, Line, Lines
from pcbench.tables.cells import Value
from pcbench.tables.config import Config
from pcbench.tables.findings import Conclusion, Sample, Setup, Side, Span, conclude, side_name
from pcbench.tables.headline import result_sentence
from pcbench.tables.notes import finished_runs, on_the_runs, tally
from pcbench.tables.pieces import Heading, piece_of
from pcbench.tables.reproduction import Reproduction
from pcbench.tables.rows import Row
from pcbench.tables.schema import Finding
from pcbench.tables.setting import VALUES, VERDICTS, Series, set_table
from pcbench.tables.verdict import Kind, RowVerdict, agreement, agrees, difference, printed_number


def analyse(
    config: Config, budget: str, rows: Sequence[Row], stored: Mapping[str, Record]
) -> Reproduction:
    if config.analysis not in ANALYSES or not config.printed:
        raise InputError(
            f"table {config.id}: an analysis is one of {', '.join(ANALYSES)}, with `printed`"
        )
    lines, key = ANALYSES[config.analysis](rows, stored), next(iter(config.printed[0]))
    printed = {row[key]: row for row in config.printed}
    named_cells, verdicts = [], []
    for name in dict.fromkeys([*printed, *lines]):
        line, theirs = lines.get(name, Line({})), printed.get(name, {})
        cells = {key: Value(name)}
        for column, value in {**line.judged, **line.shown}.items():
            cells[column] = _value(value)
            if column in config.printed[0]:
                cells[f"{column} printed"] = Value(
                    Figure(theirs.get(column, "")), printed_number(theirs, (column,))
                )
        verdicts.append(_verdict(config, name, line, theirs))
        named_cells.append(cells | {"verdict": Value(verdicts[-1].text)})
    columns = [
        *dict.fromkeys(c for cells in named_cells for c in cells if c != "verdict"),
        "verdict",
    ]
    conclusions = [_conclusion(each, lines) for each in config.findings]
    reasons = zip(named_cells, verdicts, strict=True)
    notes = [
        *(f"{key} {cells[key].cell}: {own.reason}" for cells, own in reasons if own.reason),
        *([f"Not comparable: {config.not_comparable}"] if config.not_comparable else []),
        *filter(None, [config.legend, *config.notes]),
    ]
    records = [row.records(stored) for row in rows]
    series = [
        Series(
            column.removesuffix(" printed").replace("_", " "),
            [cells.get(column, Value(None)) for cells in named_cells],
            {key: "", "verdict": VERDICTS}.get(column, VALUES),
            column.endswith(" printed"),
        )
        for column in columns
    ]
    notes += on_the_runs(config, budget, rows, records) if rows else []
    lead = [*map(str, conclusions), tally(verdicts)]
    table = set_table(config.title, config.id, series, lead, notes)
    finished = finished_runs(rows, records) if rows else ""
    names = [f"{key} = {cells[key].cell}" for cells in named_cells]
    piece = piece_of(series, "", Heading(config.title, config.id, legend=config.legend))
    result = result_sentence(config, names, verdicts)
    return Reproduction(
        config.id, config.title, result, [piece], [table], verdicts, conclusions, finished
    )


def _value(figure: float | str | None) -> Value:
    if figure is None or isinstance(figure, str):
        return Value(figure)
    return Value(rounded(figure), figure)


def _conclusion(finding: Finding, lines: Lines) -> Conclusion:
    own = Side(side_name(finding, "", False), _sample(lines, finding.show, finding.rows))
    theirs = _sample(lines, finding.show, finding.than_rows or "")
    rivals = [Side(side_name(finding, "", True), theirs)] * bool(finding.than_rows)
    return conclude(finding, [own], rivals, Setup())


def _sample(lines: Lines, show: str, picked: str) -> Sample:
    """Rows are picked by their first cell."""
    chosen = (
        lines.get(name.strip(), Line({})) for name in (picked.split(",") if picked else lines)
    )
    values = ({**line.judged, **line.shown}.get(show) for line in chosen)
    return [[Span(each, each)] if isinstance(each, int | float) else [] for each in values]


def _verdict(config: Config, name: str, line: Line, printed: Mapping[str, str]) -> RowVerdict:
    if config.not_comparable:
        return RowVerdict(Kind.NOT_COMPARABLE)
    if not printed or not line.judged:
        return RowVerdict(Kind.UNEXPLAINED, "Only one side has this row.")
    for column, ours in line.judged.items():
        if ours is None or agrees(ours, printed[column]):
            continue
        if abs(ours - float(printed[column])) > line.slack:
            ours = round(ours, 2)
            return difference(config, (name, None), column, printed[column], ours, ours)
    unjudged = any(printed.get(column) for column in line.shown)
    return agreement(
        config, f"{', '.join(line.judged).replace('_', ' ')} only" if unjudged else None
    )
