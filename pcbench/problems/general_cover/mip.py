"""The plain model of the general forms. y_j opens site j, and u_i leaves client i out:

    sum_j a_ij y_j + alpha u_i >= alpha    sum d_i u_i <= what may be left out
    sum(y) <= p                            sum f_j y_j <= the cost limit

a_ij is 1 for a site within the radius, and with --exempt-centers alpha for the client's own.
"""

from dataclasses import replace

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.cover.answer import Verdict
from pcbench.nearby.lists import CostLists
from pcbench.problems.general_cover.task import Task
from pcbench.runs.run import Finished
from pcbench.search.bracket import Bracket, Reply
from pcbench.search.levels import check_model_size
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model
from pcbench.solvers.objective import CP_SAT_EXACT_SUM, minimise, scale_for
from pcbench.solvers.tuning import Settings

TOO_FINE = "a sum is too near its limit for the solver to tell; give amounts with fewer digits"


def mip(task: Task) -> None:
    """For cover it minimises the number or the cost of the sites, and for max-cover the demand left
    out. For center it bisects the radii, as Daskin (1995) does."""
    if task.problem != "center":
        optimise(task, task.lists(task.limit), np.inf)
        return

    def question(radius: float) -> Reply:
        limit = float(np.nextafter(radius, np.inf))
        return Reply(decide(task, task.lists(limit), limit, np.inf))

    costs = task.costs.matrix
    Bracket(task.run, np.unique(np.append(costs[np.isfinite(costs)], 0)), question).narrow()


def decide(task: Task, lists: CostLists, limit: float, seconds: float) -> Verdict:
    """For center. Minimising sum(y) changes no answer, and lets the LP bound end the search."""
    model, y, _ = _model(task, lists)
    model.cost[y] = 1
    log, settings = task.run.stopwatch(), _settings(task)
    seconds = min(seconds, settings.seconds)
    outcome = solve(model, replace(settings, seconds=seconds, first_solution=True))
    verdict = Verdict.NO if outcome.infeasible else Verdict.UNKNOWN
    if outcome.values is not None:
        if task.offer(np.flatnonzero(outcome.values[y] > 0.5)) < limit:
            verdict = Verdict.YES
        else:
            task.run.doubt(TOO_FINE)
            raise Finished
    log("whole-model", float(np.nextafter(limit, 0)), (task.n, task.m), verdict)
    return verdict


def optimise(task: Task, lists: CostLists, seconds: float) -> bool:
    """For cover and max-cover. Returns whether the solver ended its search."""
    model, y, u = _model(task, lists)
    if task.problem == "cover":
        model.cost[y] = task.prices
    else:
        model.cost[u] = task.demands
    solver = _settings(task).solver
    while True:  # the incumbent tells how many digits matter, so look again with each better one
        log, settings, ceiling = task.run.stopwatch(), _settings(task), task.best
        settings = replace(settings, solver=solver, seconds=min(seconds, settings.seconds))
        outcome = minimise(model, settings, ceiling, task.resolution.must_be_exact(ceiling))
        if outcome.values is not None:
            task.offer(np.flatnonzero(outcome.values[y] > 0.5))
        task.prove(outcome.bound)
        log("whole-model", task.run.options.radius, (task.n, task.m), outcome.verdict)
        has_ended = outcome.optimal or outcome.infeasible
        if task.run.finished or not has_ended:
            break
        if task.best == ceiling:
            may_switch = solver == "scip" and task.run.options.solver != "scip"
            if not (may_switch and ceiling < task.resolution.exact_below):
                break
            solver = "cp-sat"  # it tells apart the whole numbers that SCIP's tolerances cannot
    if has_ended and not task.run.finished:
        task.run.doubt(TOO_FINE)
    return has_ended


def _settings(task: Task) -> Settings:
    """Behind the built-in methods stands SCIP, since costs and demands are seldom small numbers."""
    settings = task.run.solver_settings()
    return settings if task.run.options.solver == "cp-sat" else replace(settings, solver="scip")


def _model(task: Task, lists: CostLists) -> tuple[Model, Ints, Ints]:
    check_model_size(len(lists.indices))
    model = Model()
    y = model.add_variables(task.m, lower=np.isin(np.arange(task.m), task.open_sites))
    u = model.add_variables(0 if task.serves_all else task.n)
    of_sites, of_clients = (
        (lists.rows, y[lists.indices], lists.value),
        (np.arange(len(u)), u, task.alpha),
    )
    model.add_rows(task.n, of_sites, of_clients, lower=task.alpha)
    model.add_row(y, lower=1, upper=task.most_sites)
    if task.problem == "max-cover":
        _add_limit(model, y, task.prices, task.budget)
    elif not task.serves_all:
        _add_limit(model, u, task.demands, task.spared)
    return model, y, u


def _add_limit(model: Model, variables: Ints, amounts: Floats, limit: float) -> None:
    """Add the row `amounts @ variables <= limit`, scaled exactly if solvers would refuse it."""
    largest = float(amounts.max(initial=0))
    scale = scale_for("scip", largest) if largest > CP_SAT_EXACT_SUM else 1.0
    model.add_row(variables, amounts * scale, upper=limit * scale)
