"""Run a user's algorithm, or a user's solver behind ours, in this process."""

import copy
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pcbench import clock
from pcbench.atomic import writing
from pcbench.errors import WrongSolution
from pcbench.instances.distances.base import Distances
from pcbench.instances.instance import Instance
from pcbench.runs.events import Effort, Event
from pcbench.runs.options import Options
from pcbench.runs.route import Route, choose_route
from pcbench.runs.run import Finished, Run
from pcbench.runs.spec import WITHOUT_LISTS, Plugin, UsersCode
from pcbench.solving import registry
from pcbench.solving.execute import execute, modules_for, on_route, preload
from pcbench.solving.plugins import command, function
from pcbench.solving.plugins.cmd import ProgramRun
from pcbench.solving.plugins.judging import Judge
from pcbench.solving.plugins.miscounting import note_the_gain_of_a_shift
from pcbench.work import counting

if TYPE_CHECKING:
    from pcbench.solving.plugins.solver import UsersSolver


@dataclass(frozen=True)
class Signals:
    """To whoever holds the run to its limits."""

    report: Callable[[Event], None]
    importing: Callable[[], None]
    pause: Callable[[], None]
    start: Callable[[float], None]
    """With the seconds that are on the clock already."""


def execute_users(
    instance: Instance, options: Options, code: UsersCode, signals: Signals, scratch: Path | None
) -> float:
    """Returns the seconds taken, without imports, the distance matrix or files for a command."""
    if scratch is not None:
        with suppress(OSError):
            scratch.mkdir(parents=True, exist_ok=True)
    # In the run folder if there is one, which is cleared even if this process is killed.
    parent = scratch if scratch is not None and scratch.is_dir() else None
    with tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True) as name:
        folder, solver = Path(name), None
        if code.solver is not None:
            from pcbench.solving.plugins.solver import UsersSolver

            signals.importing()
            solver = UsersSolver(code.solver, folder)
            signals.pause()
        if code.algorithm is None:
            how = {"on_start": lambda: signals.start(0.0), "users_solver": solver}
            seconds = execute(instance, options, signals.report, **how)  # type: ignore[arg-type]
        else:
            seconds = _algorithm(
                code.algorithm, instance, options, signals, folder, solver, scratch
            )
        if solver is not None:
            solver.doubt_the_last_no()
        return seconds


def _algorithm(
    plugin: Plugin,
    instance: Instance,
    options: Options,
    signals: Signals,
    folder: Path,
    solver: "UsersSolver | None",
    scratch: Path | None,
) -> float:
    registry.evaluator(options)
    # What checking imports is loaded before the clock starts.
    instance.distances.nearest(np.arange(min(instance.site_count, _count(options))))
    if plugin.kind == "cmd":
        return _program(ProgramRun(plugin, instance, options, folder), instance, options, signals)
    without_target = replace(copy.deepcopy(options), target=None)
    if plugin.kind == "exec":
        with writing(path := folder / "request.json"), path.open("wb") as file:
            command.write_request(file, instance, without_target)
        with path.open("rb") as request:
            run = _started(options, signals)
            return _judged(command.answers(plugin.target, request), instance, run, signals)
    # Its own copy, so that nothing it changes reaches the check or a later run.
    own = replace(copy.deepcopy(instance), p=options.p)
    own = on_route(own, choose_route(instance, options, WITHOUT_LISTS))
    services = plugin.services_for(options.parameters)
    if "covering" in services:
        covering = "pcbench.solving.plugins.covering"
        preload("center", "question:", covering, *modules_for(instance, options, Route.DENSE))
        instance = on_route(instance, Route.DENSE)
    if "solver" in services:
        import_module("pcbench.solving.plugins.formulation")
    signals.importing()
    solve = function.load(plugin)
    run = _started(options, signals, scratch=scratch, users_solver=solver)
    for distances in own.distances, *own.other_types:
        _keep_matrix_off_the_clock(distances)
    with counting() as tally, suppress(Finished):
        more = {name: _SERVICES[name](instance, run) for name in services}
        _judged(function.answers(solve, own, without_target, **more), instance, run, signals)
    if services:
        signals.report(Effort(dict(tally.work), tally.statistics))
    return run.elapsed


def _count(options: Options) -> int:
    return options.p if isinstance(options.p, int) else 1


def _started(options: Options, signals: Signals, **more: Any) -> Run:
    signals.start(0.0)
    return Run(options, signals.report, **more)


def _covering(instance: Instance, run: Run) -> object:
    from pcbench.problems.center.task import prepare
    from pcbench.solving.plugins.covering import Covering

    return Covering(prepare(instance, run))


def _model_solver(instance: Instance, run: Run) -> object:
    from pcbench.solving.plugins.formulation import ModelSolver

    return ModelSolver(run, instance.distances.shape)


_SERVICES = {"covering": _covering, "solver": _model_solver}


def _keep_matrix_off_the_clock(distances: Distances) -> None:
    """Make the clock pause while a large matrix is built, which happens if a plug-in asks."""
    vars(distances)["_build_matrix"] = clock.paused()(distances._build_matrix)


def _judged(answers: Iterator[Any], instance: Instance, run: Run, signals: Signals) -> float:
    judge = Judge(instance, run, signals.report)
    for answer in answers:
        judge.take(answer, run.elapsed)
        if run.remaining <= 0 or judge.is_satisfied:
            break
    return run.elapsed


def _program(program: ProgramRun, instance: Instance, options: Options, signals: Signals) -> float:
    run = _started(options, signals)
    judge = Judge(instance, run, signals.report)
    with closing(program.answers(run)) as answers:
        for said in answers:
            with suppress(*[WrongSolution] * said.may_be_wrong):
                judge.take(said.sites, said.at)
            if judge.is_satisfied:
                return said.at
    seconds = program.ended_at or run.elapsed
    signals.pause()
    if run.solution and len(run.solution.centers) == 1 < min(_count(options), instance.site_count):
        hint = program.hint() or "if that is no answer, see --answer and {solution}"
        run.remark(f"its best answer is a line with one label; {hint}")
    elif run.solution and program.may_count_from_zero:
        note_the_gain_of_a_shift(instance, run, run.solution.centers)
    return seconds
