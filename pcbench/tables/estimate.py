"""How long some tables will take."""

import math
from collections.abc import Mapping, Sequence

from pcbench.bench.jobs import Job
from pcbench.bench.record import Record
from pcbench.tables.config import Config
from pcbench.tables.rows import Row, Selection, in_running_order


def estimate(
    planned: Sequence[tuple[Config, Sequence[Row]]],
    budget: str,
    workers: int,
    finished: Mapping[str, Record],
    has_usual_limits: bool,
) -> list[str]:
    """Return a line on the time of all the tables, and if there are several, a line on each."""
    lines, counted, usual_total, worst_total = [], set[str](), 0.0, 0.0
    for config, rows in planned:
        jobs = [job for job in in_running_order(rows, finished) if job.id not in counted]
        left = [job for job in jobs if job.id not in finished]
        counted.update(job.id for job in jobs)
        worst = worst_case_seconds(left, workers, start_within(config, budget, workers))
        usual = 0.0
        if left:
            share = len(left) / len(jobs) * len(rows) / _row_count(config, budget)
            minutes = config.usual_core_minutes.get(budget) if has_usual_limits else None
            usual = math.inf if minutes is None else min(60 * minutes * share / workers, worst)
        usual_total, worst_total = usual_total + usual, worst_total + worst
        lines.append(f"Table {config.id}: {_times(usual, worst, len(left))}")
    if len(planned) == 1:
        return lines
    total = _times(usual_total, worst_total, len(counted - finished.keys()))
    return [f"In all, with {workers} at once: {total}", *lines]


def _row_count(config: Config, budget: str) -> int:
    picked = Selection.parse(config.quick if budget == "quick" else [])
    return sum(picked.may_take_spec(k, spec) for k, spec in enumerate(config.rows, start=1))


def _times(usual: float, worst: float, runs: int) -> str:
    text = f"{runs} runs to do; worst case: {_duration(worst)}"
    return f"usually {_duration(usual)}; {text}" if runs and usual < math.inf else text


def start_within(config: Config, budget: str, workers: int) -> float:
    """Return the seconds after which a table starts no further run."""
    minutes = config.laptop_core_minutes if budget != "paper" else None
    return math.inf if minutes is None else 60 * minutes / workers


def worst_case_seconds(jobs: Sequence[Job], workers: int, start_within: float) -> float:
    limits = [job.options.time_limit or math.inf for job in jobs]
    if not limits:
        return 0.0
    longest = max(limits)
    if longest == math.inf:
        return longest
    return min((sum(limits) - longest) / workers, start_within) + longest


def _duration(seconds: float) -> str:
    if seconds == math.inf:
        return "no bound, since a run has no time limit"
    if seconds > 7200:
        return f"{seconds / 3600:.1f} hours"
    if seconds > 120:
        return f"{math.ceil(seconds / 60)} minutes"
    return f"{max(2, math.ceil(seconds))} seconds"
