"""A table of cells, and its forms as Markdown, CSV and LaTeX. Text stays text in each."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

Cell = str | int | float | None


class Figure(str):
    """Text that pcbench made from numbers, such as a range: aligned right, and never a formula."""


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""
    summary: Sequence[Sequence[Cell]] = ()
    notes: Sequence[str] = ()
    csv_headers: Sequence[str] | None = None
    """Where programs know the columns by other names than people see."""

    def is_numeric(self, column: int) -> bool:
        cells = [row[column] for row in self.rows if row[column] not in (None, "")]
        return 2 * sum(isinstance(cell, int | float | Figure) for cell in cells) > len(cells)


def show(cell: Cell) -> str:
    """One line for a person. A float has the digits that tell it from its neighbours."""
    if cell is None:
        return ""
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e16 else f"{cell:.10g}"
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", str(cell))


def seconds(value: float) -> Figure:
    return Figure(f"{value:.3f}" if value < 1 else f"{value:.2f}")


def markdown_text(cell: Cell) -> str:
    if not isinstance(cell, str) or isinstance(cell, Figure):
        return show(cell)
    text = show(cell).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", text)


def to_markdown(table: Table) -> str:
    def line(cells: Sequence[Cell]) -> str:
        return "| " + " | ".join(map(markdown_text, cells)) + " |"

    rule = "|" + "".join(
        "---:|" if table.is_numeric(k) else "---|" for k in range(len(table.headers))
    )
    lines = [f"### {markdown_text(table.title)}", ""] if table.title else []
    if table.rows:
        lines += [line(table.headers), rule, *map(line, [*table.rows, *table.summary])]
    if table.notes:
        lines += ["", *(f"- {markdown_text(note)}" for note in table.notes)]
    return "\n".join(lines) + "\n"


def csv_text(cell: Cell) -> Cell:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) <= 2**53:
        return int(cell)
    is_text = isinstance(cell, str) and not isinstance(cell, Figure)
    return f"'{cell}" if is_text and re.match(r"\s*[=+\-@]|[\t\r]", str(cell)) else cell


def to_csv(table: Table) -> str:
    output = io.StringIO()
    rows = [table.csv_headers or table.headers, *table.rows, *table.summary]
    csv.writer(output, lineterminator="\n").writerows(map(csv_text, row) for row in rows)
    return output.getvalue()


_WIDE_COLUMNS = 9

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def latex_text(cell: Cell) -> str:
    return show(cell).translate(_LATEX)


def to_latex(table: Table) -> str:
    def line(cells: Sequence[Cell]) -> str:
        return " & ".join(map(latex_text, cells)) + r" \\"

    alignment = "".join("r" if table.is_numeric(k) else "l" for k in range(len(table.headers)))
    lines = [
        r"% Needs booktabs; graphicx fits a wide table to the page.",
        r"\begin{table}",
        r"\centering\scriptsize",
    ]
    if table.title:
        lines.append(rf"\caption{{{latex_text(table.title)}}}")
    wide = len(table.headers) > _WIDE_COLUMNS
    if wide:
        lines += [r"\providecommand{\resizebox}[3]{#3}", r"\resizebox{\textwidth}{!}{%"]
    lines += [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", line(table.headers), r"\midrule"]
    lines += map(line, table.rows)
    if table.summary:
        lines += [r"\midrule", *map(line, table.summary)]
    lines += [r"\bottomrule", r"\end{tabular}" + "}" * wide]
    lines += (rf"\par\raggedright {latex_text(note)}" for note in table.notes)
    text = "\n".join([*lines, r"\end{table}"]) + "\n"
    if max(text) > "\xff":
        text = (
            "% Names in other scripts need XeLaTeX or LuaLaTeX, and a font that has them.\n" + text
        )
    return text


WRITERS: dict[str, Callable[[Table], str]] = {"md": to_markdown, "csv": to_csv, "tex": to_latex}
