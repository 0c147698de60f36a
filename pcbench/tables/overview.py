"""All the tables of one command at a glance."""

from collections import Counter
from collections.abc import Iterator, Sequence

from pcbench.output.markdown import to_markdown
from pcbench.output.table import Cell, Link, Table
from pcbench.tables.comparing import Outcome
from pcbench.tables.findings import listed
from pcbench.tables.layout import Reproduction
from pcbench.tables.reading import CORE
from pcbench.tables.verdict import Kind

_AGAIN = "improves, counted above"
_ELSEWHERE = " to another paper's better value"
_SAID = {
    Kind.NOT_COMPARABLE: "with no printed value for the same data",
    Kind.ARITHMETIC: "redone from the printed figures",
    Kind.ONE_BOUND: "matched in one bound",
    Kind.MATCHES: "matched",
    Kind.CONTAINS: "left open around the printed value",
    Kind.IMPROVES: "improved beyond all that we know to be published",
    Kind.DIFFERS: "different for a stated reason",
    Kind.NOT_RUN: "not run",
    Kind.UNEXPLAINED: "DIFFERENT",
    Kind.FAILED: "FAILED",
}

HEADING = "The papers' tables, reproduced by pcbench"
HOW_TO_READ = (
    '"Reproduced" counts the rows by how our best bounds stand to the printed value, and then '
    "those that one of the paper's own methods proves within our time limits. SCIP and CP-SAT are "
    "OR-Tools' solvers. The warm start and the built-in solver are pcbench's own code, which goes "
    "before such a solver or in its place.",
    'A claim is tested on our runs alone. "Cannot tell" mostly means that they lie too close or '
    'timed out. "Does not hold" comes with its cause above the table, and is no verdict on the '
    "paper's measurements, which had other solvers and machines. With the warm start or the "
    'built-in solver a claim is never said to fail, so a "holds" there is weaker evidence too. '
    "The manual's docs/tables.md has the rules, and docs/algorithms.md explains the settings and "
    "steps that the notes name.",
)


def overview(reproductions: Sequence[Reproduction], title: str = "Overview") -> Table:
    rows = [
        [Link(each.id, f"table-{each.id}.md"), each.table.title, _reproduced(each), _claim(each)]
        for each in reproductions
    ]
    return Table(["table", "title", "reproduced", "main claim"], rows, title)


def overview_in_words(reproductions: Sequence[Reproduction]) -> Table:
    """For a terminal, where its sentences fit no columns."""
    lines = [f"{each.table.title}. {_reproduced(each)} {_claim(each)}" for each in reproductions]
    return Table([], [], "Overview", lead=lines)


def overview_page(reproductions: Sequence[Reproduction], notes: Sequence[str]) -> str:
    """In Markdown: the main tables, the others, and the counts."""
    main = [each for each in reproductions if each.id in CORE]
    others = [each for each in reproductions if each.id not in CORE]
    parts = (
        overview(main, "The main tables"),
        overview(others, "Other tables" if main else "Tables"),
    )
    tables = [*(each for each in parts if each.rows), _counts([*main, *others], notes)]
    return "\n\n".join([f"# {HEADING}", *HOW_TO_READ, "\n".join(map(to_markdown, tables))])


def _reproduced(table: Reproduction) -> str:
    counts = Counter(_SAID[each.kind] + _ELSEWHERE * each.beats_printed for each in table.verdicts)
    rows = listed([f"{count} {said}" for said, count in counts.most_common()])
    return f"Rows: {rows}. {table.proved}".rstrip()


def _claim(table: Reproduction) -> str:
    first = [each for each in table.conclusions if each.finding is table.conclusions[0].finding]
    outcomes = "; ".join(f"{each.outcome}{each.setup.on}" for each in first)
    return f"{first[0].finding.claim}: {outcomes}." if first else ""


def _counts(reproductions: Sequence[Reproduction], notes: Sequence[str]) -> Table:
    tallies = list(_tallies(reproductions))
    order = [*list(Kind)[2:], _AGAIN, *list(Kind)[:2]]
    kinds = [str(kind) for kind in order if any(each[kind] for each in tallies)]
    rows: list[list[Cell]] = []
    for each, counts in zip(reproductions, tallies, strict=True):
        outcomes = Counter(conclusion.outcome for conclusion in each.conclusions)
        findings = "; ".join(f"{kind}: {outcomes[kind]}" for kind in Outcome if outcomes[kind])
        row: list[Cell] = [each.id, len(each.verdicts), *(counts[kind] or None for kind in kinds)]
        rows.append([*row, each.finished, findings])
    headers = ["table", "rows", *kinds, "finished runs", "findings"]
    return Table(headers, rows, "Verdicts", notes=notes)


def _tallies(reproductions: Sequence[Reproduction]) -> Iterator[Counter[str]]:
    """An improvement on a row that stands in two tables is one improvement."""
    improved = set[str]()
    for table in reproductions:
        again = [
            each.kind is Kind.IMPROVES and each.question in improved for each in table.verdicts
        ]
        yield Counter(
            _AGAIN if seen else str(each.kind)
            for each, seen in zip(table.verdicts, again, strict=True)
        )
        improved.update(each.question for each in table.verdicts if each.kind is Kind.IMPROVES)
