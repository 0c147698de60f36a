"""Run one algorithm in this process."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from pcbench.instances.distances.base import Matrix
from pcbench.instances.distances.network import FLOYD_WARSHALL_NODES, Network
from pcbench.instances.instance import Instance
from pcbench.kernels.compiling import import_together
from pcbench.runs.events import Event
from pcbench.runs.options import BUILT_IN, SOLVERS, Options
from pcbench.runs.run import Finished, Run
from pcbench.solving import registry


def preload(problem: str, algorithm: str) -> tuple[Any, Any]:
    """Import the problem's `prepare` and the algorithm, which loads or compiles their kernels."""
    code = registry.algorithm(problem, algorithm).code
    package = registry.problem(problem).package
    import_together([f"{package}.task", f"{package}.{code.partition(':')[0]}"])
    return registry.load(problem, "task:prepare"), registry.load(problem, code)


def preload_for(instance: Instance, options: Options) -> None:
    """What an algorithm imports only for some instances."""
    if code := registry.algorithm(options.problem, options.algorithm).preload:
        registry.load(options.problem, code)(instance, options)


def preload_solver(options: Options) -> None:
    """What an algorithm imports only on some solvers."""
    if options.solver in SOLVERS:
        import_module("pcbench.solvers.backend")
    if options.solver == BUILT_IN:
        import_together(["pcbench.cover.built_in"])
    if options.warm_start:
        import_together(["pcbench.cover.warm_start"])


def execute(
    instance: Instance,
    options: Options,
    report: Callable[[Event], None],
    on_start: Callable[[], None] = lambda: None,
    scratch: Path | None = None,
) -> float:
    """Returns the seconds taken, without imports, compilation or the distance matrix."""
    method = registry.algorithm(options.problem, options.algorithm)
    prepare, algorithm = preload(options.problem, options.algorithm)
    preload_solver(options)
    preload_for(instance, options)
    back_up = _back_up(options)
    build_matrices(instance, method.needs_matrix)
    anonymous = replace(instance, name="", benchmark=None)

    on_start()
    run, task = Run(options, report, scratch), None
    with suppress(Finished):
        algorithm(task := prepare(anonymous, run))
    if back_up and task and run.backed < run.lower and run.remaining > 0:
        task.run = run.backing()
        with suppress(Finished):
            back_up(task, run.lower)
    return run.elapsed


def _back_up(options: Options) -> Any:
    code = registry.problem(options.problem).back_up
    return registry.load(options.problem, code) if code and options.proof else None


def build_matrices(instance: Instance, needed: bool = False) -> None:
    if needed or _matrix_pays(instance):
        _ = [distances.matrix for distances in (instance.distances, *instance.other_types)]
    else:  # builds a network's graph, and imports or compiles what its distances need
        instance.distances.block(slice(1), slice(1))


def _matrix_pays(instance: Instance) -> bool:
    """For an algorithm that can do without it."""
    distances = instance.distances
    if isinstance(distances, Network):
        return distances.node_count <= FLOYD_WARSHALL_NODES
    return isinstance(distances, Matrix) or instance.n * instance.site_count <= 2**22
