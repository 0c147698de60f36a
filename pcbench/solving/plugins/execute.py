"""Run a plug-in in this process, and check each of its answers."""

import copy
import math
import tempfile
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.runs.events import Claim, Event
from pcbench.runs.options import Options
from pcbench.runs.route import choose_route
from pcbench.runs.run import Run
from pcbench.runs.spec import WITHOUT_LISTS, Plugin
from pcbench.solving import registry
from pcbench.solving.execute import on_route
from pcbench.solving.plugins import command, function
from pcbench.solving.plugins.answer import read_answer
from pcbench.solving.result import CLAIM_TOLERANCE


def execute_plugin(
    instance: Instance,
    options: Options,
    plugin: Plugin,
    report: Callable[[Event], None],
    on_import: Callable[[], None],
    on_start: Callable[[], None],
) -> float:
    """Returns the seconds taken, without imports, the distance matrix or writing the request."""
    registry.evaluator(options)
    instance.distances.nearest(np.zeros(1, np.int64))  # what checking imports, before the clock
    with tempfile.TemporaryFile() as request:
        if plugin.kind == "command":
            command.write_request(request, instance, options)
            answers = command.answers(plugin.target, request)
        else:
            # Its own copy, so that nothing it changes reaches the check or a later run.
            own = replace(copy.deepcopy(instance), p=options.p)
            own = on_route(own, choose_route(instance, options, WITHOUT_LISTS))
            on_import()
            answers = function.answers(function.load(plugin), own, copy.deepcopy(options))
        on_start()
        run, claimed = Run(options, report), 0.0
        for answer in answers:
            if (bound := _take(answer, instance, run)) > claimed:
                report(Claim(claimed := bound))
            if run.remaining <= 0 or (options.tolerance and _within_tolerance(run, claimed)):
                break
        return run.elapsed


def _take(said: Any, instance: Instance, run: Run) -> float:
    """Offers the solution at its true worth. Returns the lower bound that is claimed."""
    answer, value = read_answer(said, run.options.problem), run.upper
    if answer.solution is not None:
        value = registry.evaluator(run.options)(instance, run.options, answer.solution)
    claimed = answer.objective
    if claimed is not None and not math.isclose(value, claimed, rel_tol=CLAIM_TOLERANCE):
        if value == math.inf:
            raise WrongSolution(f"the objective {claimed:.12g} is claimed without centers")
        raise WrongSolution(f"the solution is worth {value:.12g}, not the claimed {claimed:.12g}")
    if answer.solution is not None:
        run.offer(value, answer.solution)
    if answer.status == "optimal" and value == math.inf:
        raise WrongSolution("an optimum is claimed without centers")
    by_status = {"optimal": value, "infeasible": math.inf}.get(answer.status or "", 0.0)
    return max(by_status, answer.lower_bound or 0.0)


def _within_tolerance(run: Run, claimed: float) -> bool:
    return run.upper <= claimed * (1 + run.options.tolerance) < math.inf
