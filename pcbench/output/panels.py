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
            taken = sum(widths[k] for k in columns) + self.gap * (len(columns) - 1)
            widths[columns[0]] += max(0, self.text(show(group)) - taken)
        return widths

    def holds(self, widths: Sequence[float]) -> bool:
        return sum(widths) + self.gap * (len(widths) - 1) <= self.page


def panels(table: Table, ruler: Ruler) -> list[Table]:
    """A panel's title is its section. One may still be too wide, if a single column is."""
    widths, keys = ruler.widths(table), range(table.keys)
    if ruler.holds(widths) or table.keys >= len(widths):
        return [_only(table, range(len(widths)), "")]

    def fits(columns: Sequence[int]) -> bool:
        return ruler.holds([widths[k] for k in (*keys, *columns)])

    parts: list[Sequence[int]] = []
    for _, span in table.spans():
        if span[0] >= table.keys:
            parts += [span] if fits(span) else [[k] for k in span]
    sections = table.sections or [""] * len(widths)
    filled: list[tuple[str, list[int]]] = []
    for section in dict.fromkeys(sections[table.keys :]):
        filled.append((section, []))
        for part in (part for part in parts if sections[part[0]] == section):
            if filled[-1][1] and not fits([*filled[-1][1], *part]):
                filled.append((section and f"{section}, continued", []))
            filled[-1][1].extend(part)
    return [_only(table, [*keys, *columns], section) for section, columns in filled]


def _only(table: Table, columns: Sequence[int], title: str) -> Table:
    def pick(line: Sequence[T]) -> list[T]:
        return [line[k] for k in columns] if line else []

    summary = [line for line in map(pick, table.summary) if any(map(show, line[table.keys :]))]
    groups = pick(table.groups) if any(pick(table.groups)) else ()
    rows = list(map(pick, table.rows))
    return Table(pick(table.headers), rows, title, summary, groups=groups, keys=table.keys)
