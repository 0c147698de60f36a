"""A table as its paper prints it: the paper's columns in their order, in one piece for a solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pcbench.output.panels import Ruler
from pcbench.output.table import Cell, Figure, Printed, Table, show
from pcbench.tables.cells import Value
from pcbench.tables.setting import TIMES, VERDICTS, Series, evened, time_decimals
from pcbench.tables.verdict import agrees

MOST_PIECES = 2
_DAGGER, _DASH = "\N{DAGGER}", "\N{EN DASH}"


class _Pair(NamedTuple):
    """One of the paper's columns: our figures, its own, or both."""

    ours: Series | None
    printed: Series | None

    @property
    def first(self) -> Series:
        series = self.ours or self.printed
        assert series is not None
        return series


@dataclass(frozen=True)
class Piece:
    forms: Sequence[Table]
    """With every printed figure beside ours; without the printed times; and with a printed value
    only where it differs."""

    def within(self, ruler: Ruler) -> Table:
        """Return the fullest form that fits the page, or else the narrowest."""
        fitting = (form for form in self.forms if ruler.holds(ruler.widths(form)))
        return next(fitting, self.forms[-1])


@dataclass(frozen=True)
class Heading:
    """What is said of one piece, beside its columns."""

    title: str
    label: str
    conditions: str = ""
    """Its solver and limits, as a sentence."""
    legend: str = ""
    is_proved: Sequence[bool] | None = None
    """For each row, whether this piece's own runs prove the optimum that it shows."""


def piece_of(columns: Sequence[Series], solver: str, heading: Heading) -> Piece:
    """Return the piece of the table that has the runs on this solver."""
    pairs = _pairs(columns, solver)
    without_times = [
        _Pair(pair.ours, None) if pair.ours and pair.ours.section == TIMES else pair
        for pair in pairs
    ]
    return Piece(
        [
            _form(pairs, pairs, heading, is_beside=True),
            _form(without_times, pairs, heading, is_beside=True),
            _form(without_times, pairs, heading, is_beside=False),
        ]
    )


def _pairs(columns: Sequence[Series], solver: str) -> list[_Pair]:
    """Match our columns with the printed ones. A method that this solver lacks has neither."""
    shown = [each for each in columns if not each.is_detail and each.section != VERDICTS]
    pairs = []
    for header in dict.fromkeys(each.header for each in shown):
        alike = [each for each in shown if each.header == header]
        ours = [each for each in alike if not each.is_printed]
        here = [each for each in ours if each.solver in ("", solver)]
        printed = next((each for each in alike if each.is_printed), None)
        if here or not ours:
            pairs += [_Pair(each, printed) for each in here] or [_Pair(None, printed)]
    return pairs


def _form(
    pairs: Sequence[_Pair], with_all_printed: Sequence[_Pair], heading: Heading, is_beside: bool
) -> Table:
    """Lay the piece out, with the printed figures in columns of their own or in parentheses."""
    decimals = time_decimals([pair.first for pair in pairs])
    bounded_runs = {pair.ours.run for pair in pairs if pair.ours and pair.ours.shows_bounds}
    headers: list[str] = []
    groups: list[str] = []
    columns: list[list[Cell]] = []
    legend: list[str] = []
    for pair, whole in zip(pairs, with_all_printed, strict=True):
        series = pair.first
        cells = _cells(series, decimals, series.run not in bounded_runs, heading, legend)
        if pair.ours and pair.printed and not is_beside:
            cells = _with_differences(cells, pair.ours, pair.printed, legend)
        headers.append(series.label or series.header)
        groups.append(series.group)
        columns.append(cells + _summary(whole, with_all_printed, decimals, not columns))
        if pair.ours and pair.printed and is_beside:
            printed = _cells(pair.printed, decimals, False, heading, legend)
            headers.append(Printed("paper"))
            groups.append(series.group)
            columns.append(printed + [None] * (len(columns[0]) - len(printed)))
    rows, count = list(zip(*columns, strict=True)), len(pairs[0].first.values)
    summary = [row for row in rows[count:] if any(map(show, row[1:]))]
    note = " ".join(filter(None, [heading.conditions, heading.legend, *dict.fromkeys(legend)]))
    return Table(
        headers,
        rows[:count],
        heading.title,
        summary,
        [note] if note else [],
        groups=groups if any(groups) else (),
        keys=sum(not pair.first.section for pair in pairs),
        label=heading.label,
    )


def _cells(
    series: Series, decimals: int, may_show_bounds: bool, heading: Heading, legend: list[str]
) -> list[Cell]:
    """Return a column's cells, and add to the legend the meaning of each mark that they use."""
    cells = evened(series, decimals)[: len(series.values)]
    for row, value in enumerate(series.values):
        if series.is_printed:
            is_text = isinstance(value.cell, str) and not isinstance(value.cell, Figure)
            cells[row] = (
                value.cell if is_text else Printed(_dashed(value.marked or show(value.cell)))
            )
        elif series.section == TIMES and value.bounds:
            cells[row] = _cut_short(value, may_show_bounds, legend)
        elif value.is_start:
            cells[row] = Figure(f"({show(cells[row])})")
            legend.append("In parentheses: no better solution than the first was found.")
        elif isinstance(cells[row], Figure) and show(cells[row]).startswith("["):
            cells[row] = Figure(_dashed(show(cells[row])))
            legend.append(f"a{_DASH}b: the bounds, where a gap is left.")
        elif series.is_joint and heading.is_proved and not heading.is_proved[row]:
            cells[row] = Figure(_DAGGER + show(cells[row]))
            legend.append(f"{_DAGGER} Proved by other runs of ours, not by these.")
    return cells


def _cut_short(value: Value, may_show_bounds: bool, legend: list[str]) -> Cell:
    """Return what stands for the time of a run that timed out."""
    assert value.bounds is not None
    if may_show_bounds and value.bounds[1] < math.inf:
        legend.append("[a, b] for a time: the bounds of a run that timed out.")
        return Figure("[{}, {}]".format(*(f"{bound:.6g}" for bound in value.bounds)))
    legend.append(">: the run timed out, and counts at its limit.")
    return Figure(f">{value.number:.3g}" if (value.number or 0) < 100 else f">{value.number:.0f}")


def _dashed(text: str) -> str:
    """Return an interval such as [3, 5] as the papers print it, with a dash."""
    return text[1:-1].replace(", ", _DASH) if text.startswith("[") and text.endswith("]") else text


def _with_differences(
    cells: list[Cell], ours: Series, printed: Series, legend: list[str]
) -> list[Cell]:
    """Return our cells, each followed by the printed value if that is another one."""
    joined = list(cells)
    for row, (own, theirs) in enumerate(zip(ours.values, printed.values, strict=True)):
        text = show(theirs.cell)
        if own.number is not None and theirs.number is not None:
            is_same = agrees(own.number, text)
        else:
            is_same = text in ("", show(own.cell))
        if not is_same:
            both = f"{show(cells[row])} ({_dashed(text)})".strip()
            joined[row] = both if type(theirs.cell) is str else Figure(both)
            legend.append("In parentheses after ours: the printed value, where it differs.")
    return joined


def _summary(pair: _Pair, pairs: Sequence[_Pair], decimals: int, is_first: bool) -> list[Cell]:
    """Return the lines under a column: for each kind of summary ours, and then the paper's."""
    count = len(pair.first.values)
    if is_first:
        names = [show(value.cell) for value in pair.first.summary]
        return [text for name in names for text in (name, Printed("  paper"))]
    blank: list[Cell] = [None] * len(pairs[0].first.summary)
    ours = evened(pair.ours, decimals)[count:] if pair.ours else []
    printed: list[Cell] = []
    if pair.printed:
        printed = [Printed(show(value.cell)) for value in pair.printed.summary]
    return [cell for both in zip(ours or blank, printed or blank, strict=True) for cell in both]
