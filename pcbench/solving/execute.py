"""Run one algorithm in this process."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from pcbench import clock
from pcbench.instances.distances.base import Points
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.kernels.compiling import import_together
from pcbench.limits import within_limit
from pcbench.runs.events import Effort, Event
from pcbench.runs.long_proof import IN_THIS_PROCESS, LongProof
from pcbench.runs.options import BUILT_IN, SEVERAL_TYPES, SOLVERS, Options
from pcbench.runs.route import Route
from pcbench.runs.run import Finished, Run
from pcbench.solving import registry
from pcbench.solving.result import Result, conclude
from pcbench.solving.settling import settle
from pcbench.work import counting

_SELDOM_REACHED = (
    "pcbench.cover.branch_and_cut.simplex",
    "pcbench.cover.branch_and_cut.trials",
    "pcbench.cover.enumeration",
)


def solve_here(instance: Instance, options: Options, **how: Any) -> Result:
    """Settle the options, `execute`, and judge what it reports."""
    options, events = settle(instance, options), list[Event]()
    return conclude(instance, options, events, execute(instance, options, events.append, **how))


def execute(
    instance: Instance,
    options: Options,
    report: Callable[[Event], None],
    *,
    on_start: Callable[[], None] = lambda: None,
    on_task: Callable[[Any], None] = lambda task: None,
    scratch: Path | None = None,
    route: Route | None = None,
    tunings: Sequence[object] = (),
    users_solver: Any = None,
    long_proof: LongProof = IN_THIS_PROCESS,
) -> float:
    """Returns the seconds taken, without imports, compilation or the route's distance matrix.

    Tests and experiments may give a `route` of their own, and `tunings` for its methods.
    """
    report(route := route or registry.route_of(instance, options))
    name, code = registry.name_of(options), registry.code_of(options)
    problem = registry.problem(name)
    preload(name, code, *modules_for(instance, options, route))
    prepare = registry.load(name, "task:prepare")
    algorithm = registry.load(name, code)
    back_up = options.proof and problem.back_up and registry.load(name, problem.back_up)
    instance = on_route(instance, route)

    on_start()
    run, task = Run(options, report, route, tunings, scratch, users_solver, long_proof), None
    with counting() as tally, within_limit(options.memory_limit):
        with suppress(Finished):
            on_task(task := prepare(instance, run))
            algorithm(task)
        if run.save_open_proof and long_proof.checkpoint and run.lower < run.upper:
            with clock.paused():  # or the run would be ended for being late
                run.save_open_proof()
        if back_up and task and run.backed < run.lower and run.remaining > 0:
            task.run = run.backing()
            with suppress(Finished):
                back_up(task, run.lower)
    report(Effort(dict(tally.work), tally.statistics))
    return run.elapsed


def preload(problem: str, code: str, *more: str) -> None:
    """Import the problem's task and an algorithm, which loads or compiles their kernels."""
    package = registry.problem(problem).package
    import_together([f"{package}.task", f"{package}.{code.partition(':')[0]}", *more])


def modules_for(instance: Instance, options: Options, route: Route) -> list[str]:
    """What algorithms import only on some routes and solvers."""
    computes_points = isinstance(instance.distances, Points) and not route.has_matrix
    method, settings = (
        registry.algorithm(registry.name_of(options), options.algorithm),
        options.parameters,
    )
    solves_lps = settings["bounds"] == "rp3" if "bounds" in settings else "lp" in settings
    asks_covers_alone = options.solver == "cp-sat" and method.takes_users_solver
    is_general = registry.problem_of(options).package.endswith("general_cover")
    is_needed = {
        "pcbench.solvers.backend": options.solver in SOLVERS,
        "pcbench.solvers.math_opt": solves_lps
        or (options.solver in SOLVERS and not asks_covers_alone),
        "pcbench.cover.fractional": solves_lps,
        "pcbench.cover.built_in": options.solver == BUILT_IN,
        "pcbench.cover.branch_and_cut.split": options.split,
        "pcbench.cover.warm_start": options.warm_start,
        "pcbench.instances.distances.planar": computes_points,
        "pcbench.instances.distances.swept": isinstance(instance.distances, Network)
        and not route.has_matrix,
        "pcbench.nearby.globe": computes_points and instance.distances.is_on_earth,
        "scipy.spatial": computes_points,
        "pcbench.nearby.index": route.has_index,
        "pcbench.nearby.contraction": route.has_index,
        "pcbench.problems.general_cover.sampled": (is_general and route is not Route.DENSE)
        or (route is Route.SAMPLED and not (computes_points and options.radius is None)),
        "pcbench.problems.median.sparse.coarse": options.problem in SEVERAL_TYPES
        and route is not Route.DENSE,
        "pcbench.problems.capacitated_median.sampled": options.problem == "capacitated-median"
        and route is not Route.DENSE,
        "pcbench.problems.center.sampled": route is Route.SAMPLED,
    }
    # One thread would work on while another waits for the compiler, so these are loaded first.
    is_needed |= dict.fromkeys(_SELDOM_REACHED, options.threads > 1)
    return [module for module in is_needed if is_needed[module]]


def on_route(instance: Instance, route: Route) -> Instance:
    """Without its name, and with just the route's matrix, whatever earlier runs have built."""
    instance = replace(instance, name="", benchmark=None)
    if route.has_matrix:
        _ = [distances.matrix for distances in (instance.distances, *instance.other_types)]
        return instance
    instance = instance.with_distances(copy)  # a copy has nothing cached
    instance.distances.nearest(np.zeros(1, np.int64))  # builds a graph, and loads its kernels
    return instance
