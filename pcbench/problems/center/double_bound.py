"""The double bound algorithms of Calik (2013), section 4.4.

Each round picks two radii a < b (Table 4.4) and learns whether the optimum is at most a, at most
b, or above b. DBR asks the set cover P_h at each in turn. DB solves one model, P({a, b}):

    min  z_b
    s.t. sum of y_j within rho_k of client i >= z_k    for each client i and k in {a, b}
         z_a + z_b = 1,  sum(y) <= p,  y and z binary

That orders the solutions as her rho_a z_a + rho_b z_b does. Unless `objective` is `paper`, both
models also minimise sum(y), to guide the solver: DB's objective is then (2p + 2) z_b + sum(y).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcbench import clock
from pcbench.cover.answer import Verdict
from pcbench.cover.reduce import undominated_clients, undominated_sites
from pcbench.problems.center.question import is_guided, set_cover_bracket, warm_start_alone
from pcbench.problems.center.relaxation import start_bounds
from pcbench.problems.center.task import Task
from pcbench.search.bracket import Bracket, Question, Reply
from pcbench.solvers.backend import solve
from pcbench.solvers.model import Model, sums

Pair = Callable[[int, int], tuple[int, int]]


def half_and_top(low: int, high: int) -> tuple[int, int]:
    return (low + high) // 2, high


def half_and_below_top(low: int, high: int) -> tuple[int, int]:
    return (low + high) // 2, high - 1


def thirds(low: int, high: int) -> tuple[int, int]:
    third = (high - low) // 3
    return low + third, low + 2 * third


def _separately(choose: Pair) -> Callable[[Task], None]:
    def algorithm(task: Task) -> None:
        start_bounds(task)
        set_cover_bracket(task).narrow(choose)

    return algorithm


def _together(choose: Pair) -> Callable[[Task], None]:
    def algorithm(task: Task) -> None:
        start_bounds(task)
        search = set_cover_bracket(task)
        warm = warm_start_alone(task) if task.run.options.warm_start else None
        while search.low < search.high:
            a, b = choose(search.low, search.high)
            if a < b and search.radii[a] < task.run.upper and np.isfinite(search.radii[b]):
                if warm and _settled(search, warm, a, b):
                    continue
                unknown = _ask_both(task, search, a, b)
            else:
                unknown = a if search.ask(a) is Verdict.UNKNOWN else None
            if unknown is not None and not search.walk_around(unknown):
                return

    return algorithm


dbr1, dbr2, dbr3 = map(_separately, (half_and_top, half_and_below_top, thirds))
db1, db2, db3 = map(_together, (half_and_top, half_and_below_top, thirds))


def _settled(search: Bracket, warm: Question, a: int, b: int) -> bool:
    """Whether the warm start alone narrows the bracket."""
    before = search.low, search.high
    for index in a, b:
        if search.low <= index < search.high:
            search.run.checkpoint()
            search.settle(index, warm(float(search.radii[index])))
    return (search.low, search.high) != before


def _ask_both(task: Task, search: Bracket, a: int, b: int) -> int | None:
    """Solve P({a, b}). Returns the index of a radius that a time-out left open."""
    run = task.run
    run.checkpoint()
    start, log = clock.now(), run.stopwatch()
    covers = [task.costs.matrix <= search.radii[k] for k in (a, b)]
    sites = np.arange(task.costs.shape[1])
    if run.options.reduce:
        sites = undominated_sites(np.vstack(covers))
        covers = [cover[:, sites] for cover in covers]
        covers = [cover[undominated_clients(cover)] for cover in covers]
    reduction_seconds = clock.now() - start if run.options.reduce else 0.0

    model = Model()
    # Counting the sites guides the search, but weighs too little to decide between the radii.
    y = model.add_variables(len(sites), cost=is_guided(task))
    z = model.add_variables(2, cost=[0, 2 * task.p + 2])
    for cover, chosen in zip(covers, z, strict=True):
        model.add_rows(len(cover), sums(cover, y), (np.arange(len(cover)), chosen, -1), lower=0)
    model.add_row(z, lower=1, upper=1)
    model.add_row(y, upper=task.p)
    settings = replace(run.solver_settings(), family="cover", presolve=not run.options.reduce)
    outcome = solve(model, replace(settings, absolute_gap=task.p + 0.5))

    if outcome.values is not None:
        task.offer(sites[outcome.values[y] > 0.5])
    verdicts = []
    for index, refuted in (a, outcome.bound > task.p + 0.5), (b, outcome.infeasible):
        otherwise = Verdict.NO if refuted else Verdict.UNKNOWN
        verdict = Verdict.YES if run.upper <= search.radii[index] else otherwise
        verdicts.append(search.settle(index, Reply(verdict)))
    index, verdict = (b, verdicts[1]) if verdicts[0] is Verdict.NO else (a, verdicts[0])
    size = sum(map(len, covers)), len(sites)
    log("two-radii", float(search.radii[index]), size, verdict, reduction_seconds)
    return index if verdict is Verdict.UNKNOWN else None
