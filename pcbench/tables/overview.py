"""All the tables of one command at a glance, and the counts behind that."""

from collections import Counter
from collections.abc import Iterator, Sequence

from pcbench.output.markdown import link, markdown_text, to_markdown
from pcbench.output.table import Cell, Table
from pcbench.tables.findings import RULE, Outcome
from pcbench.tables.names import CORE
from pcbench.tables.reproduction import Reproduction, file_names
from pcbench.tables.verdict import Kind

OVERVIEW, COUNTS, PAGE = "verdicts.md", "verdicts-details.md", "tables.html"

HEADING = "The papers' tables, reproduced by pcbench"
HOW_TO_READ = (
    "Each table says first how our values stand to the printed ones, and then whether each of the "
    "paper's claims holds in our runs. SCIP and CP-SAT are OR-Tools' solvers, which take the place "
    "of the papers' CPLEX. The built-in solver is pcbench's own.",
    RULE + ' "Not tested" means that too few runs finished within our time limits.',
    "A row's value is the best that any of our runs has, those of our own method included. "
    '"Better than printed" and "improves" are for rows that the paper did not prove. "Corrects" '
    "is for a printed value that a checked solution or a proof shows to be wrong.",
)
_AGAIN = "improves, counted above"


def overview_page(reproductions: Sequence[Reproduction], command: str) -> str:
    """Return the Markdown page with each table's result and claims, the main tables first."""
    main = [each for each in reproductions if each.id in CORE]
    others = [each for each in reproductions if each.id not in CORE]
    blocks = [f"# {HEADING}", markdown_text(HOW_TO_READ[0])]
    if main:
        blocks += ["## The main tables", *map(_section, main)]
    blocks += ["## How to read the figures", *map(markdown_text, HOW_TO_READ[1:])]
    blocks.append("## To run them again")
    blocks.append(f"```\n{command}\n```")
    if main:
        blocks.append(
            "`pcbench table core` runs just the eleven main tables, and with `--budget quick` a "
            "few rows of each, in minutes. `--dry-run` says how long a command usually takes."
        )
    blocks.append(
        f"{link('The details', COUNTS)} count the rows and runs of each table, and name the "
        f"machine. {link(PAGE, PAGE)} has all the tables on one page."
    )
    if others:
        blocks += ["## Other tables" if main else "## Tables", *map(_section, others)]
    return "\n\n".join(blocks) + "\n"


def _section(table: Reproduction) -> str:
    return f"### {link(table.title, file_names(table.id)[0])}\n\n{table.lead_as_markdown()}"


def counts_page(reproductions: Sequence[Reproduction], machines: Sequence[str]) -> str:
    """Return the Markdown table of how many rows of each table have each verdict."""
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
    notes = [f"Machine: {each}" for each in machines]
    return to_markdown(Table(headers, rows, "Verdicts", notes=notes))


def _tallies(reproductions: Sequence[Reproduction]) -> Iterator[Counter[str]]:
    """Yield each table's counts of verdicts. A row that two tables improve counts only once."""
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
