"""A table as LaTeX, in 8-point type that fits the `article` class and breaks across pages."""

import re
from collections.abc import Iterator, Sequence

from pcbench.output.panels import Ruler, panels
from pcbench.output.table import Best, Cell, Table, show

_OPENING = r"""% Needs \usepackage{booktabs}, and \usepackage{longtable} to break across pages.
\begingroup\footnotesize\setlength{\tabcolsep}{3.5pt}
\ifdefined\endhead\setlength{\LTcapwidth}{\textwidth}\else
\newenvironment{longtable}[1]{\par\medskip\noindent\tabular{#1}}{\bottomrule\endtabular\par}
\def\caption[#1]#2{\omit\refstepcounter{table}\rlap{\parbox[b]{\textwidth}{Table \thetable: #2}}}
\def\endfirsthead#1\endfoot{}\fi"""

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
    text = show(cell).translate(_LATEX)
    return rf"\textbf{{{text}}}" if isinstance(cell, Best) else text


def _points(text: str) -> float:
    """No less than Computer Modern takes at 8 points, with figures in bold."""
    narrow, usual = (len(re.findall(each, text)) for each in (r"[ .,:;()\[\]fijlrt-]", "[a-z0-9]"))
    usual -= len(re.findall("[fijlrtmw]", text))
    return (
        3.2 * narrow
        + 4.9 * usual
        + 7.1 * (len(text) - narrow - usual)
        + 2 * len(re.findall("[MW]", text))
    )


_RULER = Ruler(_points, gap=7, page=345)


def to_latex(table: Table) -> str:
    lines = [_OPENING]
    for number, panel in enumerate(panels(table, _RULER)):
        if number:
            lines.append(r"\addtocounter{table}{-1}")
        lines += _longtable(panel, _caption(table, panel, is_first=not number))
    lines += (rf"\par{{\raggedright {_breakable(note)}\par}}" for note in table.notes)
    text = "\n".join([*lines, r"\endgroup"]) + "\n"
    if max(text) > "\xff":
        text = (
            "% Names in other scripts need XeLaTeX or LuaLaTeX, and a font that has them.\n" + text
        )
    return text


def _breakable(text: str) -> str:
    """A path may be longer than a line."""
    return re.sub(r"(?<=[^ ]{12}/)", r"\\allowbreak{}", latex_text(text))


def _caption(table: Table, panel: Table, is_first: bool) -> str:
    title = latex_text(table.title or "Results")
    section = [f"{latex_text(panel.title.removesuffix(', continued'))}."] * bool(panel.title)
    if not is_first:
        return rf"\caption[]{{{' '.join(['(continued)', *section])}}}\\"
    label = re.sub(r"[^a-z0-9.]+", "-", (table.label or title).lower()).strip("-")
    between = r"\newline " if table.lead else " "
    text = between.join([f"{title}.", *map(_breakable, table.lead), *section])
    return rf"\caption[{{{title}}}]{{\rightskip=0pt plus 6em\relax {text}}}\label{{tab:{label}}}\\"


def _longtable(panel: Table, caption: str) -> Iterator[str]:
    kinds = _alignment(panel)

    def line(cells: Sequence[Cell]) -> str:
        ragged = r"\rightskip=0pt plus 1fil\relax "
        texts = (
            ragged + _breakable(show(cell)) if kind[0] == "p" else latex_text(cell)
            for kind, cell in zip(kinds, cells, strict=True)
        )
        return " & ".join(texts) + r" \\"

    head = [r"\toprule", *_groups(panel), line(panel.headers), r"\midrule"]
    yield rf"\begin{{longtable}}{{@{{}}{''.join(kinds)}@{{}}}}"
    yield from (caption, *head, r"\endfirsthead", *head, r"\endhead")
    yield from (r"\bottomrule", r"\endfoot", *map(line, panel.rows))
    if panel.summary:
        yield from (r"\midrule", *map(line, panel.summary))
    yield r"\end{longtable}"


def _groups(panel: Table) -> Iterator[str]:
    if panel.groups:
        spans = panel.spans()
        cells = (rf"\multicolumn{{{len(s)}}}{{c}}{{{latex_text(g)}}}" * bool(g) for g, s in spans)
        yield " & ".join(cells) + r" \\"
        yield "".join(rf"\cmidrule(l){{{s[0] + 1}-{s[-1] + 1}}}" for group, s in spans if group)


def _alignment(panel: Table) -> list[str]:
    """If it is still too wide, its widest columns of text become paragraphs."""
    widths = _RULER.widths(panel)
    kinds = ["r" if panel.is_numeric(k) else "l" for k in range(len(widths))]
    texts = sorted((k for k, kind in enumerate(kinds) if kind == "l"), key=widths.__getitem__)
    room = _RULER.page - _RULER.total(widths) + sum(widths[k] for k in texts)
    for done, k in enumerate(texts):
        if widths[k] > (share := max(room / (len(texts) - done), 40)):
            kinds[k], widths[k] = f"p{{{int(share)}pt}}", share
        room -= widths[k]
    return kinds
