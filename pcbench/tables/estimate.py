"""How long some tables will take."""

import math
from collections.abc import Iterator, Mapping, Sequence

from pcbench.bench.jobs import Job
from pcbench.bench.record import Record
from pcbench.tables.config import Config
from pcbench.tables.rows import Row, in_running_order


def estimate(
    planned: Sequence[tuple[Config, Sequence[Row]]],
    budget: str,
    workers: int,
    finished: Mapping[str, Record],
    is_usual: bool,
) -> Iterator[str]:
    """A line for each table, and the total. `is_usual` says that no option changes the runs."""
    counted, total, usual = set[str](), 0.0, 0.0
    for config, rows in planned:
        jobs = in_running_order(rows, finished)
        left = [job for job in jobs if job.id not in counted and job.id not in finished]
        counted.update(job.id for job in left)
        worst = worst_case_seconds(left, workers, start_within(config, budget, workers))
        total += worst
        if left:
            usual += 60 * (config.usual_core_minutes or math.inf) / workers
        to_do = f"{len(left)} runs to do, {workers} at once"
        yield f"Table {config.id}: {to_do}; worst case: {_duration(worst)}"
    if len(planned) > 1:
        is_known = is_usual and budget == "laptop" and usual < total
        line = f"In all: {len(counted)} runs to do; worst case: {_duration(total)}"
        yield line + (f"; from scratch usually {_duration(usual)}" if is_known else "")


def start_within(config: Config, budget: str, workers: int) -> float:
    minutes = config.laptop_core_minutes if budget != "paper" else None
    return math.inf if minutes is None else 60 * minutes / workers


def worst_case_seconds(jobs: Sequence[Job], workers: int, start_within: float) -> float:
    limits = [job.options.time_limit or math.inf for job in jobs]
    if not limits:
        return 0.0
    longest = max(limits)
    return (
        longest
        if longest == math.inf
        else min((sum(limits) - longest) / workers, start_within) + longest
    )


def _duration(seconds: float) -> str:
    if seconds == math.inf:
        return "no bound, since a run has no time limit"
    if seconds > 7200:
        return f"{seconds / 3600:.1f} hours"
    return f"{math.ceil(seconds / 60)} minutes" if seconds > 120 else f"{seconds:.0f} seconds"
