"""The CI gate on what the clock decides: lost proofs and slowdowns."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pcbench.bench.record import Record, run_name
from pcbench.checks.faults import is_proved
from pcbench.checks.gate import Case, by_method

_LEAST_BUSY_SHARE = 0.2  # of its time on a processor; a run with less was waiting, not held up


class Times(NamedTuple):
    """The wall and the processor seconds. A record of an earlier release lacks the second."""

    wall: float
    cpu: float | None


@dataclass(frozen=True)
class Allowance:
    """A run is too slow past ratio x (its old time) + noise."""

    ratio: float
    noise_seconds: float

    def objection(self, before: Times, now: Times) -> list[str]:
        if self._allows(before.wall, now.wall) or self._was_held_up(before, now):
            return []
        return [
            f"slowdown: {now.wall:.2f} s against {before.wall:.2f} s, "
            f"past {self.ratio:g} times that plus {self.noise_seconds:g} s"
        ]

    def _allows(self, before: float, now: float) -> bool:
        return now <= self.ratio * before + self.noise_seconds

    def _was_held_up(self, before: Times, now: Times) -> bool:
        """Return whether the run did no more work than allowed, but shared its processor."""
        if before.cpu is None or now.cpu is None:
            return False
        is_busy = _LEAST_BUSY_SHARE * now.wall <= now.cpu <= now.wall
        return is_busy and self._allows(before.cpu, now.cpu)


def compare(
    records: Sequence[Record], baseline: Sequence[Record], allowance: Allowance
) -> list[Case]:
    """Runs pair up by instance, problem and method. Repetitions count by their median time."""
    cases, timed = [], []
    for old, new in _common(records, baseline):
        cases.append(case := Case("against", run_name(old[0]), _median(new).wall))
        if all(map(is_proved, old)) and not all(map(is_proved, new)):
            case.failures.append("lost proof: the baseline proved this run")
        elif not any(record.get("timed_out") for record in old):
            timed.append((_median(old), _median(new)))
            case.failures += allowance.objection(*timed[-1])
    if timed:  # many quick runs can each hide in the noise, but not their sum
        totals = (_total(side) for side in zip(*timed, strict=True))
        cases.append(Case("against", "all runs together", 0, allowance.objection(*totals)))
    return cases


def ratio_of_times(records: Sequence[Record], baseline: Sequence[Record]) -> list[str]:
    """Return the notes on how the times compare: of the runs that had not timed out, if any."""
    common = list(_common(records, baseline))
    common = [pair for pair in common if not any(r.get("timed_out") for r in pair[0])] or common
    if not common:
        return []
    before, now = (_total(list(map(_median, side))) for side in zip(*common, strict=True))
    note = (
        f"Time: {now.wall / max(before.wall, 1e-6):.2f} times the baseline's "
        f"({now.wall:.3g} s against {before.wall:.3g} s, over {len(common)} cases)"
    )
    of_cpu = f"; processor time: {now.cpu / before.cpu:.2f} times" if now.cpu and before.cpu else ""
    return [f"{note}{of_cpu}."]


def _common(
    records: Sequence[Record], baseline: Sequence[Record]
) -> Iterator[tuple[list[Record], list[Record]]]:
    now = by_method(records)
    return ((old, now[key]) for key, old in by_method(baseline).items() if key in now)


def _median(runs: Sequence[Record]) -> Times:
    # With several threads, the same processor time in more wall time may be lost parallelism.
    alone = [run for run in runs if run.get("options", {}).get("threads", 1) == 1]
    cpu = [seconds for run in alone if (seconds := run.get("cpu_seconds")) is not None]
    wall = statistics.median(run["seconds"] or 0 for run in runs)
    return Times(wall, statistics.median(cpu) if len(cpu) == len(runs) else None)


def _total(times: Sequence[Times]) -> Times:
    cpu = [each.cpu for each in times if each.cpu is not None]
    return Times(sum(each.wall for each in times), sum(cpu) if len(cpu) == len(times) else None)
