"""A table with our figures in it, and its short and long forms in each format."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pcbench.output import markdown, terminal
from pcbench.output.latex import to_latex_page
from pcbench.output.markdown import markdown_text, to_markdown
from pcbench.output.table import Table, show, to_csv
from pcbench.tables.findings import Conclusion, Outcome
from pcbench.tables.headline import ClaimLine, claim_lines
from pcbench.tables.pieces import Piece
from pcbench.tables.setting import Series
from pcbench.tables.verdict import RowVerdict


@dataclass(frozen=True)
class Reproduction:
    id: str
    title: str
    result: str
    """A sentence or two on how our values stand to the printed ones."""
    pieces: Sequence[Piece]
    """The table as the paper prints it, for each solver."""
    details: Sequence[Table]
    """The table with every column and note, and then any rows that serve only a finding."""
    verdicts: list[RowVerdict]
    conclusions: list[Conclusion]
    finished: str = ""
    """How many runs of each method ended by themselves."""
    columns: Sequence[Series] = ()

    @property
    def claims(self) -> list[ClaimLine]:
        return claim_lines(self.conclusions)

    @property
    def failures(self) -> list[str]:
        """Why rows failed, or differ from the printed ones for no known reason."""
        return [each.reason for each in self.verdicts if each.kind.fails and each.reason]

    def files(self) -> dict[str, str | bytes]:
        contents = self.as_markdown(), self.as_latex(), self.as_csv(), self.details_as_markdown()
        return dict(zip(file_names(self.id), contents, strict=True))

    def as_csv(self) -> str:
        return to_csv(self.details[0])

    def as_latex(self) -> str:
        comments = [f"% {show(text)}\n" for text in (self.result, *self._claims_in_words())]
        return "".join(comments) + "\n".join(to_latex_page(each.forms[0]) for each in self.pieces)

    def lead_as_markdown(self) -> str:
        """Return the result in bold, and the claims as a list."""
        first, stop, rest = self.result.partition(". ")
        result = f"**{markdown_text(first + stop.strip())}** {markdown_text(rest)}".rstrip()
        lines = [line.written(markdown_text, "**{}**".format) for line in self.claims]
        items = "\n".join(f"- {line}" for line in (*lines, *map(markdown_text, self.failures)))
        return f"{result}\n\n{items}".rstrip()

    def as_markdown(self) -> str:
        pieces = (to_markdown(piece.within(markdown.WIDE)) for piece in self.pieces)
        link = markdown.link("The details", file_names(self.id)[-1])
        parts = [f"## {markdown_text(self.title)}\n", self.lead_as_markdown() + "\n", *pieces]
        return "\n".join([*parts, f"{link} have every run, setting and verdict.\n"])

    def details_as_markdown(self) -> str:
        return "\n".join(map(to_markdown, self.details))

    def lead_as_lines(self, width: float = math.inf, is_styled: bool = False) -> Iterator[str]:
        """Yield the title, the result and the claims, for a terminal."""
        yield from terminal.to_lines(Table([], [], self.title), width, is_styled)
        untested = [
            line
            for line in self.claims
            if all(
                o is Outcome.NOT_TESTED and "(too few rows)" in rest for o, rest in line.outcomes
            )
        ]
        texts = [f"- {line.written()}" for line in self.claims if line not in untested]
        if untested:
            claims = "1 claim is" if len(untested) == 1 else f"{len(untested)} claims are"
            texts.append(f"- {claims} not tested, for want of rows.")
        for text in self.result, *texts, *self.failures:
            yield from terminal.wrapped(text, width)

    def as_lines(self, width: float = math.inf, is_styled: bool = False) -> Iterator[str]:
        """Yield the short form, for a terminal."""
        yield from self.lead_as_lines(width, is_styled)
        for piece in self.pieces:
            table = piece.within(terminal.ruler(width))
            yield ""
            # The note opens with the piece's solver, so it can stand in for the caption.
            for note in table.notes:
                yield from terminal.wrapped(note, width)
            yield from terminal.to_lines(replace(table, title="", notes=()), width, is_styled)

    def _claims_in_words(self) -> list[str]:
        return [line.written() for line in self.claims]


def file_names(table_id: str) -> list[str]:
    """Return the names of the files that a table is written to."""
    return [f"table-{table_id}{ending}" for ending in (".md", ".tex", ".csv", "-details.md")]
