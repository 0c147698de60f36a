"""How a row of ours stands to the printed one."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from pcbench.bench.record import Record
from pcbench.checks.faults import fault
from pcbench.output.table import show
from pcbench.tables.cells import interval, joint_bounds, value_of
from pcbench.tables.config import Config
from pcbench.tables.rows import Row


class Kind(StrEnum):
    """From mild to grave. A row gets the gravest that applies."""

    NOT_COMPARABLE = "not comparable"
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


@dataclass(frozen=True)
class Verdict:
    kind: Kind
    reason: str | None = None


def judge_row(config: Config, row: Row, records: Mapping[str, Record]) -> Verdict:
    if not records:
        return Verdict(Kind.NOT_RUN)
    for name, record in records.items():
        if cause := fault(record):
            return Verdict(Kind.FAILED, f"{name}: {cause}")
    lower, upper = joint_bounds(records.values())
    if lower > upper * (1 + 1e-12):
        return Verdict(Kind.FAILED, f"one run proves {show(lower)}, another finds {show(upper)}")
    verdicts = [Verdict(Kind.NOT_COMPARABLE)]
    verdicts += _on_columns(config, row, records)
    if config.not_comparable is None:
        verdicts += _on_claims(config, row, lower, upper)
    return max(verdicts, key=lambda verdict: list(Kind).index(verdict.kind))


def printed_number(row: Row, names: tuple[str, ...]) -> float | None:
    """The first of these printed cells that holds a number."""
    texts = (row.printed.get(name, "") for name in names)
    return next((float(text) for text in texts if text[:1].isdigit()), None)


def _on_claims(config: Config, row: Row, lower: float, upper: float) -> Iterator[Verdict]:
    for claim in config.claims:
        at_least, at_most = printed_number(row, claim.lower), printed_number(row, claim.upper)
        if at_least is None and at_most is None:
            continue
        floor, ceiling = at_least or 0, math.inf if at_most is None else at_most
        if upper < floor or lower > ceiling:
            printed = ceiling if at_least is None else interval(floor, ceiling)
            yield difference(config, (row.name, row.p), claim.name, show(printed), lower, upper)
        elif upper < ceiling or (at_least is not None and lower > floor):
            yield Verdict(Kind.IMPROVES)
        else:
            same = upper == ceiling and lower == (upper if at_least is None else floor)
            yield Verdict(Kind.MATCHES if same else Kind.CONTAINS)


def _on_columns(config: Config, row: Row, records: Mapping[str, Record]) -> Iterator[Verdict]:
    for column in config.columns:
        printed = printed_number(row, column.printed)
        if not column.must_equal or column.show is None or printed is None:
            continue
        ours = value_of(column.show, column.run, records)
        if ours.number is not None and agrees(ours.number, row.printed[column.printed[0]]):
            yield Verdict(Kind.MATCHES)
        elif ours.number is None:
            continue  # a run that did not get that far says nothing
        elif ours.timed_out and (ours.number < printed) == (column.show == "lower_bound"):
            yield Verdict(Kind.CONTAINS)
        else:
            yield difference(
                config, (row.name, row.p), column.header, show(printed), ours.number, ours.number
            )


def agrees(ours: float, printed: str) -> bool:
    """To the digits printed, whether they were rounded or cut off."""
    decimals = len(printed.partition(".")[2])
    return abs(ours - float(printed)) < (1.001 * 10**-decimals if decimals else 1e-6)


def difference(
    config: Config, row: tuple[str, object], what: str, printed: str, lower: float, upper: float
) -> Verdict:
    """`row` is its name and p."""
    facts = f"{what} is printed as {printed}, and ours is {show(interval(lower, upper))}."
    for known in config.differences:
        same_row = known.instance.lower() == row[0].lower() and known.p in (None, row[1])
        if same_row and lower <= known.expected <= upper:
            return Verdict(Kind.DIFFERS, f"{facts} {known.reason}")
    return Verdict(Kind.UNEXPLAINED, f"{facts} No reason is documented.")
