"""What leads a table: one sentence on its result, and a line for each of its claims."""

import statistics
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pcbench.bench.record import p_text
from pcbench.tables.cells import joint_bounds, same_question
from pcbench.tables.config import Config
from pcbench.tables.findings import Conclusion, Outcome, listed
from pcbench.tables.rows import Row, RowRecords
from pcbench.tables.verdict import Kind, RowVerdict, printed_number

_LATER = "later"
# What is said of one row, and of several.
_SAID = {
    Kind.MATCHES: ("matches the paper", "match the paper"),
    _LATER: (
        "is better than printed and equals a later paper's",
        "are better than printed and equal a later paper's",
    ),
    Kind.IMPROVES: ("improves on a published bound", "improve on a published bound"),
    Kind.CONTAINS: (
        "stays open, with the printed value inside our bounds",
        "stay open, with the printed value inside our bounds",
    ),
    Kind.ONE_BOUND: ("matches in one bound", "match in one bound"),
    Kind.ARITHMETIC: (
        "follows from the paper's own figures",
        "follow from the paper's own figures",
    ),
    Kind.DIFFERS: ("corrects a printed value", "correct a printed value"),
    Kind.NOT_COMPARABLE: ("has nothing printed to compare", "have nothing printed to compare"),
    Kind.UNEXPLAINED: ("DIFFERS for no known reason", "DIFFER for no known reason"),
    Kind.FAILED: ("FAILED", "FAILED"),
}
_MOST_NAMED = 4  # rows that are named in the sentence; the details name them all


@dataclass(frozen=True)
class ClaimLine:
    """A claim with its outcomes, each followed by its solvers and the figure that decides it."""

    claim: str
    outcomes: Sequence[tuple[Outcome, str]]
    cause: str = ""

    def written(self, plain: Callable[[str], str] = str, bold: Callable[[str], str] = str) -> str:
        """Return the line, with `bold` applied to the outcomes and `plain` to all other text."""
        parts = "; ".join(bold(outcome) + plain(rest) for outcome, rest in self.outcomes)
        return f"{plain(self.claim)}: {parts}. {plain(self.cause)}".rstrip()


def claim_lines(conclusions: Sequence[Conclusion]) -> list[ClaimLine]:
    """Return a line for each finding. Solvers that agree share the figure of the first."""
    lines = []
    for finding in {id(each.finding): each.finding for each in conclusions}.values():
        own = [each for each in conclusions if each.finding is finding]
        outcomes = []
        for outcome in Outcome:
            if alike := [each for each in own if each.outcome is outcome]:
                solvers = listed([str(each.setup) for each in alike if each.setup.solver])
                figure = alike[0].figure
                if len({each.figure for each in alike}) > 1:
                    figure = f"{alike[0].setup}: {figure}"
                outcomes.append(
                    (outcome, f" on {solvers} ({figure})" if solvers else f" ({figure})")
                )
        cause = " ".join(dict.fromkeys(each.cause for each in own if each.cause))
        lines.append(ClaimLine(finding.claim.rstrip("."), outcomes, cause))
    return lines


def result_sentence(config: Config, names: Sequence[str], verdicts: Sequence[RowVerdict]) -> str:
    """Return one sentence on how the rows, which have these names, stand to the printed ones."""
    kinds = [_LATER if each.beats_printed else each.kind for each in verdicts]
    counts, total = Counter(kinds), len(kinds)
    if not total:
        return "No row was run."
    if counts[Kind.NOT_COMPARABLE] == total:
        if config.not_comparable:
            return "The paper's data was never published, so we drew our own by its recipe."
        return "Nothing printed is given, so the values are not comparable."
    are_optima = config.claims and not config.not_comparable
    noun = "rows" if not are_optima else "values" if counts[Kind.IMPROVES] else "optima"
    scopes = {each.scope for each in verdicts if each.kind is not Kind.DIFFERS}
    scope = scopes.pop() if len(scopes) == 1 and noun == "rows" else None
    parts: list[str] = []
    for kind, (of_one, of_several) in _SAID.items():
        if not (count := counts[kind]):
            continue
        said = of_one if count == 1 else of_several
        if kind in (Kind.DIFFERS, Kind.UNEXPLAINED, Kind.FAILED) and count <= _MOST_NAMED:
            own = (name for name, each in zip(names, kinds, strict=True) if each is kind)
            said += f" ({', '.join(own)})"
        elif scope:
            said += f" ({scope})"
        if parts:
            parts.append(f"{count} {said}")
        elif total == 1:
            parts.append(f"The one row {said}")
        else:
            parts.append(f"{'All' if count == total else f'{count} of'} {total} {noun} {said}")
    unpublished = " The rest of the data was never published." if config.not_comparable else ""
    return "; ".join(parts) + "." + unpublished


def row_names(rows: Sequence[Row]) -> list[str]:
    """Return what tells each row from the others: its instance, its p, or else its number."""
    names = [row.name for row in rows]
    if len(set(names)) < len(rows):
        names = [f"{row.name} p={p_text(row.p)}" for row in rows]
    return names if len(set(names)) == len(rows) else [f"row {row.number}" for row in rows]


def nearness(config: Config, rows: Sequence[Row], records: Sequence[RowRecords]) -> str:
    """Return a sentence on how near the printed optima are to ours on other random data.

    Ours is the mean over the seeds. It is empty unless every row has a printed and a proved one.
    """
    column = next((c for c in config.columns if c.show == "bounds" and c.printed), None)
    if column is None or not config.not_comparable or not rows:
        return ""
    ratios, seeds = [], set()
    for row, own in zip(rows, records, strict=True):
        first_run = next(iter(config.runs))
        draws = {slot.repetition: slot for slot in own if slot.run in (first_run, "auto")}
        bounds = [joint_bounds(same_question(own, slot).values()) for slot in draws.values()]
        optima = [upper for lower, upper in bounds if lower == upper]
        if not (printed := printed_number(row.printed, column.printed)) or not any(optima):
            return ""
        ratios.append(printed / statistics.fmean(optima))
        seeds.add(len(optima))
    ours = f"our means over {max(seeds)} seeds" if max(seeds) > 1 else "ours"
    if (furthest := max(abs(ratio - 1) for ratio in ratios)) < 0.25:
        mean = statistics.fmean(abs(ratio - 1) for ratio in ratios)
        return f"Its optima are {mean:.1%} from {ours} on average, and at most {furthest:.1%}."
    return f"Its optima are {min(ratios):.2g} to {max(ratios):.2g} times {ours}."
