"""The CI gate where the user sets the tolerance: on objectives, gaps and work."""

import math
from collections.abc import Iterator, Sequence

from pcbench.bench.record import Record
from pcbench.checks.faults import found_in_time, passes
from pcbench.checks.gate import Case, by_method, seeded_name
from pcbench.errors import InputError
from pcbench.output.table import show
from pcbench.published.best import BestKnown

Pair = tuple[Record, list[Record]]
"""A run, and the baseline's with its seed, or else all of the baseline's repetitions."""


def paired(records: Sequence[Record], baseline: Sequence[Record]) -> list[Pair]:
    before, pairs = by_method(baseline), []
    for key, runs in by_method(records).items():
        for record in runs if key in before else ():
            same_seed = [old for old in before[key] if old.get("seed") == record.get("seed")]
            pairs.append((record, same_seed or before[key]))
    return pairs


def _excess(value: float, reference: float, name: str, allowed: float) -> str | None:
    if value == math.inf > reference:
        return f"no solution, against {name} {show(reference)}"
    if not passes(value, reference * (1 + allowed)):
        return None
    share = f"{value / reference - 1:.2%} " if reference else ""
    return f"{show(value)} is {share}above {name} {show(reference)}"


def _worse(pair: Pair, allowed: float) -> str | None:
    return _excess(
        found_in_time(pair[0]), max(map(found_in_time, pair[1])), "the baseline's", allowed
    )


def worse_objectives(pairs: Sequence[Pair], allowed: float) -> Iterator[str]:
    """Yield a note on each objective that got worse, but by no more than is allowed."""
    for pair in pairs:
        if (text := _worse(pair, 0)) and not _worse(pair, allowed):
            yield f"Worse: {seeded_name(pair[0])}: {text}."


def objectives(pairs: Sequence[Pair], allowed: float) -> list[Case]:
    cases = [Case("objective", seeded_name(record)) for record, _ in pairs]
    for case, pair in zip(cases, pairs, strict=True):
        if text := _worse(pair, allowed):
            case.failures.append(f"worse: {text}, past --max-worse {100 * allowed:g}%")
    return cases


def gaps(records: Sequence[Record], allowed: float, best_known: BestKnown) -> list[Case]:
    cases = []
    for record in (record for runs in by_method(records).values() for record in runs):
        cases.append(case := Case("gap", seeded_name(record)))
        known = best_known.of(record)
        if known.best is None:
            case.skipped = "no best value is known"
        elif text := _excess(
            known.levelled(found_in_time(record)), known.best, "the best known", allowed
        ):
            case.failures.append(f"gap: {text}, past --max-gap {100 * allowed:g}%")
    return _not_all_skipped(cases, "--max-gap: no run has a best known value; give --reference")


def work(pairs: Sequence[Pair], ratio: float) -> list[Case]:
    cases = []
    for record, old in pairs:
        cases.append(case := Case("work", seeded_name(record)))
        if not all(map(_has_counted_work, old)) or "work" not in record:
            case.skipped = "the baseline counted no work for it, or timed out"
            continue
        if record.get("timed_out"):
            case.failures.append("work: it timed out, where the baseline had finished")
        for solver, done in record["work"].items():
            before = max(each["work"].get(solver, 0) for each in old)
            if done > ratio * before:
                case.failures.append(
                    f"work: {show(done)} of {solver} against {show(before)}, "
                    f"past --max-work {ratio:g}"
                )
    return _not_all_skipped(cases, "--max-work: no run has its work counted in both folders")


def _has_counted_work(record: Record) -> bool:
    is_opaque = record.get("plugin") and not record.get("solver")
    return "work" in record and not (is_opaque or record.get("timed_out"))


def _not_all_skipped(cases: list[Case], otherwise: str) -> list[Case]:
    """A gate that checks nothing must not pass."""
    if all(case.skipped for case in cases):
        raise InputError(otherwise)
    return cases
