"""Turn what the user asked for into a checked list of jobs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from pcbench.bench.jobs import InstanceCache, Job
from pcbench.bench.ranges import check_run_count
from pcbench.errors import InputError, about, warn
from pcbench.instances.instance import Instance
from pcbench.instances.source import Source
from pcbench.instances.suites import Cases
from pcbench.published.best import BEST_KNOWN, BestKnown
from pcbench.runs.options import Options, needs_p
from pcbench.runs.spec import Algorithm
from pcbench.solving import registry
from pcbench.solving.settling import settle
from pcbench.solving.unused import check_columns

_SLOW_REQUEST_PAIRS = 25 * 10**6  # from here, writing the matrix as JSON takes some ten seconds


def plan(
    cache: InstanceCache,
    cases: Sequence[Cases],
    algorithms: Sequence[str],
    repeat: int = 1,
    radii: Sequence[float | None] = (None,),
    grid: Mapping[str, Sequence[Any]] | None = None,
    best_known: BestKnown = BEST_KNOWN,
    **common: Any,
) -> list[Job]:
    """Loads every instance and checks every option, so that bad input stops before any run.

    Repetitions keep the instance and count the algorithm's seed up.
    """
    grid, problem = grid or {}, registry.name_of(common)
    per_case = len(algorithms) * repeat * len(radii) * math.prod(map(len, grid.values()))
    check_run_count(sum(len(each.ps or [0]) for each in cases) * per_case)
    methods = {name: registry.algorithm(problem, name) for name in algorithms}
    fixed = common.pop("parameters", {})
    settings = [
        _shared_out(methods, fixed | dict(zip(grid, values, strict=True)))
        for values in product(*grid.values())
    ]
    _warn_of_unused(methods, common)
    jobs = {}
    for source, ps in cases:
        instance = cache.get(source)
        with about(source.spec):
            for radius, p, name in product(radii, ps or [own_p(instance, common)], algorithms):
                for each in settings:
                    asked = Options(
                        p, algorithm=name, radius=radius, parameters=each[name], **common
                    )
                    options = settle(instance, best_known.aimed(instance, asked))
                    first = Job.of(source, instance, options)
                    for seed in range(options.seed, options.seed + repeat):
                        job = replace(first, options=replace(options, seed=seed))
                        jobs[job.id] = job
            _warn_of_commands(methods, source, instance)
            check_columns(instance, options)
    return list(jobs.values())


def own_p(instance: Instance, options: Mapping[str, Any]) -> Any:
    if needs_p(options) and instance.p is None:
        raise InputError("the instance has no p of its own; give one with -p")
    return instance.p if needs_p(options) else None


def _kinds(methods: Mapping[str, Algorithm]) -> set[str]:
    return {method.plugin.kind for method in methods.values() if method.plugin}


def _warn_of_unused(methods: Mapping[str, Algorithm], options: Mapping[str, Any]) -> None:
    if options.get("solver") and not any(each.solvers for each in methods.values()):
        warn(f"--solver changes nothing, since {', '.join(methods)} calls no integer solver")
    for name in "answer", "from_zero", "from_one":
        if options.get(name) and "cmd" not in _kinds(methods):
            warn(f"--{name.replace('_', '-')} changes nothing here: it is for cmd:")


def _warn_of_commands(methods: Mapping[str, Algorithm], source: Source, instance: Instance) -> None:
    if "exec" in _kinds(methods) and instance.n * instance.site_count > _SLOW_REQUEST_PAIRS:
        warn(
            f"exec: writes all {instance.n:,} x {instance.site_count:,} distances for each run, "
            "which may take minutes; with cmd: a program reads the instance's file itself"
        )
    added = [name for name in ("attributes", "sites", "open") if getattr(source, name)]
    if "cmd" in _kinds(methods) and added:
        warn(f"the file that cmd: gets does not hold --{added[0]}; name that in the command too")


def largest_first(jobs: Sequence[Job]) -> list[Job]:
    """The order for several workers: a long run that starts last leaves the others idle."""
    return sorted(jobs, key=lambda job: -job.clients)


def _shared_out(
    methods: dict[str, Algorithm], parameters: dict[str, Any]
) -> dict[str, dict[str, Any]]:
    """Each setting goes to the algorithms that have it. One that none declares goes to the
    plug-ins that may take any, or else to all, to fail."""
    has = {name: set(method.setting_names or ()) for name, method in methods.items()}
    nobodys = parameters.keys() - set().union(*has.values())
    for name in [name for name, method in methods.items() if method.setting_names is None] or has:
        has[name] |= nobodys
    return {name: {k: v for k, v in parameters.items() if k in has[name]} for name in methods}
