"""The Python interface."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from pcbench.bench.worker import borrowed
from pcbench.errors import InputError
from pcbench.instances import frames
from pcbench.instances.instance import Instance
from pcbench.instances.source import Source
from pcbench.published.best import BEST_KNOWN
from pcbench.runs.events import Solution
from pcbench.runs.options import Options, needs_p
from pcbench.solving import registry
from pcbench.solving.execute import solve_here
from pcbench.solving.result import Result, conclude
from pcbench.solving.service import Service
from pcbench.solving.settling import settle
from pcbench.solving.unused import check_columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
    if p is None and needs_p({"problem": problem, **options}) and (p := instance.p) is None:
        raise InputError("the instance has no p of its own; give one")
    asked = Options(p, problem, algorithm, time_limit=time_limit, **options)
    asked = BEST_KNOWN.aimed(instance, asked)
    settled = settle(instance, asked)
    check_columns(instance, settled)
    users = registry.users_code(settled)
    if not (settled.time_limit or settled.memory_limit or users):
        return solve_here(instance, asked)
    with borrowed() as worker:
        report = worker.run(instance, settled, users=users)
    return conclude(instance, settled, report.events, report.seconds, report.error)


def assignment(instance: Instance, result: Result) -> list[dict[str, Any]]:
    """Who is served from where, in the instance's labels: rows for `pandas.DataFrame`."""
    return _service(instance, result).rows(instance)


def catchments(instance: Instance, result: Result) -> list[dict[str, Any]]:
    """Each center's load, its longest and mean trip, and whether it is new: rows likewise."""
    return _service(instance, result).center_rows(instance)


def _service(instance: Instance, result: Result) -> Service:
    if not result.centers or result.objective is None:
        raise InputError(f"the result is {result.status}, so it has no solution")
    options = result.options or Options(1, radius=result.radius)
    return Service.of(
        instance, Solution(result.centers, result.assignment), options, result.objective
    )


def evaluate(
    instance: Instance, centers: Iterable[Any], problem: str = "center", **options: Any
) -> float:
    """What these centers are worth: indices from 0, labels as text, or a Boolean mask. The open
    sites count among them. `options` are the problem's variants, such as `radius`."""
    from pcbench.solving.given import worth

    sites = sorted({*instance.sites_of(centers), *instance.open_sites})
    p = len(sites) if needs_p({"problem": problem, **options}) else None
    asked = Options(options.pop("p", p), problem, **options)
    check_columns(instance, asked)
    return worth(instance, asked, sites)


def plot(
    instance: Instance,
    result: Result,
    path: str | os.PathLike[str] | None = None,
    tiles: str | None = None,
) -> "Figure":
    """The map of `pcbench plot`, as a Matplotlib figure. With a `path` it is written there too, as
    png, svg, pdf or html by its ending. For html, `tiles` is "default" or an address, as for
    `--tiles`."""
    from pcbench.bench.record import Record
    from pcbench.maps.drawing import drawn
    from pcbench.maps.solution_plot import solution_figure
    from pcbench.maps.solutions import Solved
    from pcbench.own_files import OutputFolder

    service, options = _service(instance, result), result.options or Options(len(result.centers))
    record = vars(options) | {"options": vars(options), "instance": instance.name}
    record |= {"status": result.status, "objective": result.objective, "details": result.details}
    record["open_sites"] = len(instance.open_sites)
    if options.radius is None:
        del record["radius"]
    solved = Solved(cast(Record, record), instance, service, "")
    if path is not None:
        file = Path(path)
        content = drawn(solved, file.suffix.lower().removeprefix("."), tiles)
        OutputFolder(file.parent).write({file.name: content})
    return solution_figure(solved)


def plan(
    instance: Instance, ps: Iterable[int], time_limit: float | None = None, seed: int = 0
) -> list[dict[str, Any]]:
    """The table of `pcbench plan`, with every digit: a row for each p that has a solution."""
    from pcbench.planning.plan import make_plan
    from pcbench.planning.tables import plan_rows

    fewest, most, ps = max(1, len(instance.open_sites)), instance.site_count, sorted(set(ps))
    if not ps or not fewest <= ps[0] <= ps[-1] <= most:
        raise InputError(f"each p must be from {fewest} to {most}")
    options = Options(most, time_limit=time_limit, seed=seed)
    return plan_rows(instance, make_plan(instance, ps, "alternating", options))
