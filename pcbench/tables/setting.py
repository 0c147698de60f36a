"""Set columns of figures as a journal would, and keep them plain for CSV."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pcbench.output.table import Best, Cell, Figure, Table, show
from pcbench.tables.cells import Value

VALUES, TIMES, VERDICTS = "Values", "Times in seconds", "Verdicts"
_NUMBER = re.compile(r"(?<![\w.])(?<!e[+-])\d+(?:\.(\d+))?(?![\w.])")
_BOLD = "Bold: the best of the compared methods in its row, on each solver and in the paper."
_WARM_START = "+ws: with warm start. Our own search and bound try each radius before the solver."
_START = "In parentheses: the run timed out with no better solution than its first."


@dataclass(frozen=True)
class Series:
    """One column."""

    header: str
    values: Sequence[Value]
    section: str = ""
    """Empty for those that name a row."""
    is_printed: bool = False
    contest: str | None = None
    """Of the columns with the same one, the best in a row is bold: the least, or a bound's most."""
    summary: Sequence[Value] = ()
    solver: str = ""
    """Where the table has several."""
    warm_start: bool = False
    is_further: bool = False
    """For a solver after the first, whose column alone keeps the plain header in CSV."""
    is_summarised: bool = False
    label: str | None = None
    """Its heading in the paper, if that is not the header."""
    group: str = ""
    is_detail: bool = False
    run: str | None = None
    shows_bounds: bool = False
    """Whether it shows a bound of its run."""
    is_joint: bool = False
    """Whether it shows the bounds that all of a row's runs prove together."""
    printed_summary: Mapping[str, str] = field(default_factory=dict)

    @property
    def made_by(self) -> str:
        return self.solver + "+ws" * bool(self.solver and self.warm_start)

    @property
    def flat_header(self) -> str:
        printed = " printed" + "*" * (self.section == TIMES)
        return self.header + printed * self.is_printed + f" ({self.solver})" * self.is_further


def set_table(
    title: str, label: str, columns: Sequence[Series], lead: Sequence[str], notes: Sequence[str]
) -> Table:
    paired = {each.header for each in columns if each.is_printed or each.solver}
    cells = [evened(each, time_decimals(columns)) for each in columns]
    notes = [_BOLD, *notes] if _embolden(columns, cells) else notes
    notes = [_START, *notes] if _mark_starts(columns, cells) else notes
    if any(each.made_by != each.solver for each in columns):
        notes = [_WARM_START, *notes]
    rows, count = list(zip(*cells, strict=True)), len(columns[0].values)
    flat = [[value.cell for value in (*each.values, *each.summary)] for each in columns]
    return Table(
        [_subheader(each) if each.header in paired else each.header for each in columns],
        rows[:count],
        title,
        rows[count:],
        notes,
        lead,
        groups=[each.header * (each.header in paired) for each in columns],
        sections=[each.section for each in columns],
        keys=sum(not each.section for each in columns),
        label=label,
        for_programs=Table([c.flat_header for c in columns], list(zip(*flat, strict=True))),
    )


def _subheader(column: Series) -> str:
    return "paper" if column.is_printed else column.made_by or "ours"


def time_decimals(columns: Sequence[Series]) -> int:
    """Return how many decimals our times need, so that hardly any shows as 0."""
    ours = (each for each in columns if each.section == TIMES and not each.is_printed)
    times = [value.number for column in ours for value in column.values if value.number]
    return 3 if min(times, default=1) < 0.005 else 2


def evened(column: Series, time_decimals: int) -> list[Cell]:
    """With the same number of decimals all the way down. A printed time loses none, and a
    printed value stays as it is, since it may have been cut short."""
    cells = [value.cell for value in column.values]
    if column.section not in (VALUES, TIMES) or (column.is_printed and column.section == VALUES):
        return [*cells, *(value.cell for value in column.summary)]
    texts = [show(cell) for cell in cells if isinstance(cell, int | float | Figure)]
    matches = [match for text in texts for match in _NUMBER.finditer(text)]
    decimals = max((len(match[1] or "") for match in matches), default=0)
    if not column.is_printed:
        least = min(filter(None, (float(match[0]) for match in matches)), default=1)
        decimals = (
            time_decimals if column.section == TIMES else min(decimals, 2 if least >= 10 else 5)
        )

    def even(cell: Cell, number: float | None) -> Cell:
        if not isinstance(cell, int | float | Figure):
            return cell
        text = show(cell)
        if _NUMBER.fullmatch(text.removeprefix("-")):  # zeros would pass for its further digits
            return Figure(f"{float(text) if number is None else number:.{decimals}f}")
        if column.section != TIMES:
            return Figure(_NUMBER.sub(lambda match: f"{float(match[0]):.{decimals}f}", text))
        return Figure(re.sub(r"\d\d+\.\d{3,}", lambda match: f"{float(match[0]):.2f}", text))

    def summed(value: Value) -> Cell:
        if value.number is None or column.section != TIMES:
            return value.cell
        return Figure(">" * value.timed_out + f"{value.number:.{max(decimals, 2)}f}")

    return [*(even(each.cell, each.number) for each in column.values), *map(summed, column.summary)]


def _mark_starts(columns: Sequence[Series], cells: list[list[Cell]]) -> bool:
    found = False
    for column, shown in zip(columns, cells, strict=True):
        for row, value in enumerate(column.values):
            if value.is_start:
                shown[row], found = Figure(f"({show(shown[row])})"), True
    return found


def _embolden(columns: Sequence[Series], cells: list[list[Cell]]) -> bool:
    """Only among runs that ended, and only if another is worse as it is shown."""
    contests, found = defaultdict(list), False
    for k, column in enumerate(columns):
        if column.contest:
            contests[column.contest, column.is_printed, column.solver].append(k)
    for (contest, *_), rivals in contests.items():
        for row in range(len(columns[0].values)):
            texts = {k: show(cells[k][row]) for k in rivals if not columns[k].values[row].timed_out}
            ended = {k: float(text) for k, text in texts.items() if _NUMBER.fullmatch(text)}
            best = (max if contest == "lower_bound" else min)(ended.values(), default=0)
            winners = [k for k, number in ended.items() if number == best]
            for k in winners if len(winners) < len(ended) or len(texts) < len(rivals) else ():
                cells[k][row], found = Best(texts[k]), True
    return found
