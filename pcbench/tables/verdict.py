"""How a row of ours stands to the printed one."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from pcbench.bench.record import question_of
from pcbench.checks.faults import fault, is_proved, passes
from pcbench.instances.readers.numbers import NUMBER
from pcbench.output.table import show
from pcbench.published.best import PUBLISHED
from pcbench.published.known import KnownBound
from pcbench.tables.cells import interval, joint_bounds, same_question, value_of
from pcbench.tables.config import Config
from pcbench.tables.rows import Row, RowRecords, Slot, printed_row

ONLY_AUTO = "only auto"


class Kind(StrEnum):
    """From mild to grave. A row gets the gravest that applies."""

    NOT_COMPARABLE = "not comparable"
    ARITHMETIC = "arithmetic redone"
    ONE_BOUND = "one bound matches"
    MATCHES = "matches"
    CONTAINS = "bounds contain it"
    IMPROVES = "improves"
    DIFFERS = "differs, documented"
    NOT_RUN = "not run"
    UNEXPLAINED = "DIFFERS"
    FAILED = "FAILED"

    @property
    def fails(self) -> bool:
        return self in (Kind.UNEXPLAINED, Kind.FAILED)


_BOUNDS = "lower_bound", "details.start_lower", "details.start_upper"
_ON_THE_OPTIMUM = Kind.MATCHES, Kind.DIFFERS


@dataclass(frozen=True)
class RowVerdict:
    kind: Kind
    reason: str | None = None
    scope: str | None = None
    """What it is about, where that is not the whole row."""
    proved_by: str | None = None
    question: str = ""
    beats_printed: bool = False
    """Whether what it matches is another paper's value, which is better than the printed one."""

    @property
    def text(self) -> str:
        by_auto = self.proved_by == ONLY_AUTO and self.kind in _ON_THE_OPTIMUM
        about_a_column = (self.scope or "").endswith(" only")
        remarks = filter(None, [self.scope, "Opt by auto only" * (by_auto and not about_a_column)])
        return f"{self.kind} ({'; '.join(remarks)})".removesuffix(" ()")


def agreement(config: Config, scope: str | None = None) -> RowVerdict:
    return RowVerdict(Kind.ARITHMETIC if config.arithmetic else Kind.MATCHES, scope=scope)


def judge_row(config: Config, row: Row, records: RowRecords) -> RowVerdict:
    if not records:
        return RowVerdict(Kind.NOT_RUN)
    for name, record in records.items():
        if cause := fault(record):
            return RowVerdict(Kind.FAILED, f"{_named(name)}: {cause}")
        lower, upper = joint_bounds(same_question(records, name).values())
        if passes(lower, upper):
            return RowVerdict(
                Kind.FAILED, f"one run proves {show(lower)}, another finds {show(upper)}"
            )
    own = same_question(records)
    verdicts = [] if config.not_comparable else [*_on_claims(config, row, own)]
    verdicts += [*_on_columns(config, row, records), RowVerdict(Kind.NOT_COMPARABLE)]
    verdict = max(verdicts, key=lambda verdict: list(Kind).index(verdict.kind))
    question = question_of(next(iter(own.values())))
    return replace(verdict, proved_by=_proved_by(config, own), question=question)


def _named(slot: Slot) -> str:
    return slot.run + f" on {slot.solver}" * bool(slot.solver)


def _proved_by(config: Config, records: RowRecords) -> str:
    theirs = [slot for slot in records if slot.run in config.methods and not slot.repetition]
    parts = {}
    for solver in dict.fromkeys(slot.solver for slot in theirs):
        names = [s.run for s in theirs if s.solver == solver and is_proved(records[s])]
        if names:
            parts[solver] = "all" if len(names) == len(config.methods) > 1 else ", ".join(names)
    if len(parts) == len(config.solvers) > 1 and len(set(parts.values())) == 1:
        return next(iter(parts.values()))
    if parts:
        return "; ".join(_named(Slot(names, solver)) for solver, names in parts.items())
    if any(map(is_proved, records.values())):
        return ONLY_AUTO
    lower, upper = joint_bounds(records.values())
    return "the runs together" if lower == upper else "none"


def printed_number(printed: Mapping[str, str], names: tuple[str, ...]) -> float | None:
    """The first of these printed cells that holds a number."""
    texts = (printed.get(name.lower(), "") for name in names)
    return next((float(text) for text in texts if NUMBER.fullmatch(text)), None)


def _on_claims(config: Config, row: Row, records: RowRecords) -> Iterator[RowVerdict]:
    """Each printed claim must be true. To improve, we must beat all that is published."""
    lower, upper = joint_bounds(records.values())
    floors, ceilings = [], []
    for claim in config.claims:
        other = claim.elsewhere
        printed = row.printed if other is None else printed_row(other, row.name, row.n, row.p)
        at_least, at_most = (printed_number(printed, names) for names in (claim.lower, claim.upper))
        if at_least is None and at_most is None:
            continue
        floors.append(at_least or 0)
        ceilings.append(math.inf if at_most is None else at_most)
        if upper < floors[-1] or lower > ceilings[-1]:
            said = show(at_most if at_least is None else interval(floors[-1], ceilings[-1]))
            yield difference(config, (row.name, row.p), claim.name, said, lower, upper)
    if floors:
        yield _against(max(floors), min(ceilings), records)


def _against(floor: float, ceiling: float, records: RowRecords) -> RowVerdict:
    lower, upper = joint_bounds(records.values())
    known = PUBLISHED.of(next(iter(records.values())))
    best_floor, best_ceiling = max(floor, known.lower.value), min(ceiling, known.upper.value)
    gains = [f"lower bound by {_first_to(records, 0)}"] * (lower > best_floor > 0)
    gains += [f"upper bound by {_first_to(records, 1)}"] * (upper < best_ceiling)
    if gains:
        gains += ["lower is weaker"] * (lower < best_floor)
        gains += ["upper is weaker"] * (upper > best_ceiling)
        return RowVerdict(Kind.IMPROVES, scope="; ".join(gains))
    if lower < upper and (lower, upper) == (best_floor, best_ceiling):
        return RowVerdict(Kind.MATCHES, scope="the same gap")
    if upper == best_ceiling < ceiling:
        kind = Kind.MATCHES if lower == upper else Kind.ONE_BOUND
        scope = f"not the printed value, but that of {_paper(known.upper)}"
        return RowVerdict(kind, scope=scope, beats_printed=True)
    if lower < upper:
        return RowVerdict(Kind.CONTAINS)
    is_later = lower > floor > 0
    return RowVerdict(Kind.MATCHES, scope=f"proved by {_paper(known.lower)}" if is_later else None)


def _paper(bound: KnownBound) -> str:
    """A source goes on, after a comma, to say where in the paper."""
    return str(bound.source).partition(",")[0]


def _first_to(records: RowRecords, side: int) -> str:
    """The first run that reaches the row's best bound. A table lists `auto` last."""
    best = joint_bounds(records.values())[side]
    slot = next(k for k, record in records.items() if joint_bounds([record])[side] == best)
    is_warm = records[slot].get("options", {}).get("warm_start")
    return _named(slot) + " with warm start" * bool(is_warm)


def _on_columns(config: Config, row: Row, records: RowRecords) -> Iterator[RowVerdict]:
    for column in config.columns:
        printed = printed_number(row.printed, column.printed)
        if not column.must_equal or column.show is None or printed is None:
            continue
        slots = [slot for slot in records if slot.run == column.run and not slot.repetition]
        for slot in [*slots] if column.run else [None]:
            ours = value_of(column.show, slot, records)
            if ours.number is None:
                continue  # a run that did not get that far says nothing
            if not agrees(ours.number, row.printed[column.printed[0].lower()]):
                if ours.timed_out and (ours.number < printed) == (column.show == "lower_bound"):
                    yield RowVerdict(Kind.CONTAINS)
                else:
                    facts = column.header, show(printed), ours.number, ours.number
                    yield difference(config, (row.name, row.p), *facts)
            elif column.show in _BOUNDS:
                yield RowVerdict(Kind.ONE_BOUND, scope=column.header)
            else:
                yield agreement(config, f"{column.header} only")


def agrees(ours: float, printed: str) -> bool:
    """To the digits printed, whether they were rounded or cut off."""
    decimals = len(printed.partition(".")[2])
    return abs(ours - float(printed)) < (1.001 * 10**-decimals if decimals else 1e-6)


def difference(
    config: Config, row: tuple[str, object], what: str, printed: str, lower: float, upper: float
) -> RowVerdict:
    """`row` is its name and p."""
    facts = f"{what} is printed as {printed}, and ours is {show(interval(lower, upper))}."
    for known in config.differences:
        same_row = known.instance.lower() == row[0].lower() and known.p in (None, row[1])
        if same_row and lower <= known.expected <= upper:
            return RowVerdict(Kind.DIFFERS, f"{facts} {known.reason}")
    return RowVerdict(Kind.UNEXPLAINED, f"{facts} No reason is documented.")
