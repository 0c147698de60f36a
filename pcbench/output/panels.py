"""Split a table that is too wide into panels, which repeat the columns that name a row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from pcbench.output.table import Table, show

T = TypeVar("T")


@dataclass(frozen=True)
class Ruler:
    """How wide things are in one medium."""

    text: Callable[[str], float]
    gap: float
    page: float

    def widths(self, table: Table) -> list[float]:
        lines = table.headers, *table.rows, *table.summary
        widths = [max(map(self.text, map(show, column))) for column in zip(*lines, strict=True)]
        for group, columns in table.spans():
            taken = self.total([widths[k] for k in columns])
            widths[columns[0]] += max(0, self.text(show(group)) - taken)
        return widths

    def total(self, widths: Sequence[float]) -> float:
        return sum(widths) + self.gap * (len(widths) - 1)

    def holds(self, widths: Sequence[float]) -> bool:
        return self.total(widths) <= self.page


def panels(table: Table, ruler: Ruler) -> list[Table]:
    """A panel's title is its section. One may still be too wide, if a single column is."""
    widths, keys = ruler.widths(table), range(table.keys)
    if ruler.holds(widths) or table.keys >= len(widths):
        return [_only(table, range(len(widths)), "")]

    def width(columns: Sequence[int]) -> float:
        return ruler.total([widths[k] for k in (*keys, *columns)])

    parts: list[Sequence[int]] = []
    for _, span in table.spans():
        if span[0] >= table.keys:
            parts += [span] if width(span) <= ruler.page else [[k] for k in span]
    sections = table.sections or [""] * len(widths)
    done = []
    for section in dict.fromkeys(sections[table.keys :]):
        own = [part for part in parts if sections[part[0]] == section]
        for number, columns in enumerate(_spread(own, width, ruler.page)):
            title = f"{section}, continued" if section and number else section
            done.append(_only(table, [*keys, *columns], title))
    return done


def _spread(
    parts: Sequence[Sequence[int]], width: Callable[[Sequence[int]], float], page: float
) -> list[list[int]]:
    """As few panels as the page allows, and of even width, so that the last is no stray column."""

    def fill(room: float) -> list[list[int]]:
        filled: list[list[int]] = [[]]
        for part in parts:
            if filled[-1] and width([*filled[-1], *part]) > room:
                filled.append([])
            filled[-1].extend(part)
        return filled

    best = fill(page)
    while True:
        narrower = fill(min(page, max(map(width, best)) - 1))
        if len(narrower) > len(best) or narrower == best:
            return best
        best = narrower


def _only(table: Table, columns: Sequence[int], title: str) -> Table:
    def pick(line: Sequence[T]) -> list[T]:
        return [line[k] for k in columns] if line else []

    summary = [line for line in map(pick, table.summary) if any(map(show, line[table.keys :]))]
    groups = pick(table.groups) if any(pick(table.groups)) else ()
    rows = list(map(pick, table.rows))
    return Table(pick(table.headers), rows, title, summary, groups=groups, keys=table.keys)
