"""The Python interface."""

import os
from typing import Any

from pcbench.bench.worker import borrowed
from pcbench.errors import InputError
from pcbench.instances import frames
from pcbench.instances.instance import Instance
from pcbench.instances.source import Source
from pcbench.published.best import BEST_KNOWN
from pcbench.runs.events import Solution
from pcbench.runs.options import Options
from pcbench.solving import registry
from pcbench.solving.execute import solve_here
from pcbench.solving.result import Result, conclude
from pcbench.solving.service import Service


def load(spec: Any, **options: Any) -> Instance:
    """Load any spec that `pcbench run` takes, or a DataFrame as if it were a CSV file. The keywords
    are its options of the same names: `seed`, and the fields of `Loading`.

    `columns` may be a dict of roles and headers. `Instance.reading` says how a table was read.
    """
    if hasattr(spec, "to_csv") and hasattr(spec, "columns"):
        return Source("the DataFrame", **options).load(frames.as_text(spec))
    return Source(os.fspath(spec), **options).load()


def solve(
    instance: Instance,
    p: int | tuple[int, ...] | None = None,
    problem: str = "center",
    algorithm: str = "auto",
    time_limit: float | None = None,
    **options: Any,
) -> Result:
    """Solve an instance, and check the answer. `options` are the other fields of `Options`.

    With a limit on time or memory the algorithm runs in a worker process, so that the limit
    holds whatever the solver does. Bad input raises `InputError`.
    """
    if not isinstance(instance, Instance):
        raise InputError("solve takes an Instance: see pcbench.load and Instance.from_matrix")
    if p is None and problem != "cover" and (p := instance.p) is None:
        raise InputError("the instance has no p of its own; give one")
    asked = Options(p, problem, algorithm, time_limit=time_limit, **options)
    asked = BEST_KNOWN.aimed(instance, asked)
    settled = registry.settle(instance, asked)
    registry.warn_of_ignored(instance, problem)
    users = registry.users_code(settled)
    if not (settled.time_limit or settled.memory_limit or users):
        return solve_here(instance, asked)
    with borrowed() as worker:
        report = worker.run(instance, settled, users=users)
    return conclude(instance, settled, report.events, report.seconds, report.error)


def assignment(instance: Instance, result: Result) -> list[dict[str, Any]]:
    """Who is served from where, in the instance's labels: rows for `pandas.DataFrame`."""
    if not result.centers:
        raise InputError(f"the result is {result.status}, so it has no solution")
    solution = Solution(result.centers, result.assignment)
    return Service.of(instance, solution, result.radius).rows(instance)
