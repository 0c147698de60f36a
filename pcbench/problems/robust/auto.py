"""pcbench's own exact method for the robust p-center problem."""

import heapq
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcbench.problems.center import auto as center
from pcbench.problems.center.nested import solve_center
from pcbench.problems.robust.methods import TABU_SETTINGS
from pcbench.problems.robust.relocation import Relocation
from pcbench.problems.robust.tabu import tabu_search, tabu_with
from pcbench.problems.robust.task import Task
from pcbench.runs.events import Bound, Event
from pcbench.runs.options import BUILT_IN
from pcbench.runs.route import Route
from pcbench.runs.run import Run
from pcbench.solvers.model import Model
from pcbench.solvers.objective import minimise, scip_error

Box = tuple[float, int, int, int, int, float]
"""Its bound; its first and last index of T, and of z; and a lower bound on g in it."""


_PLAIN_SHARE = 0.05  # of the time limit
_LARGE_SHARE, _LARGE_SECONDS = 0.3, 60  # of the time left, at most, for each step without a matrix
_SECONDS_PER_PAIR = 1e-6  # with less time left, the tabu search on the matrix would not end
_BYTES_PER_PAIR = 80  # two matrices of costs, and the copies that the boxes sort


def auto(task: Task) -> None:
    """The optimum is the least T + gamma z + g(T, z), where g is a weighted set cover: choose p
    balls, each a site j with a level q, at the cost max(0, q - z). A ball covers the clients whose
    nominal cost is at most T and whose extra cost is at most q.

    g falls as T or z grows, so g at a box's top corner bounds the whole box, and branch and bound
    on boxes is exact. With gamma = 0, and under `per-client`, it is the weighted p-center problem.

    All of `tabu` runs before the boxes, so that this never ends with a worse solution.
    """
    run = task.run
    is_large = run.route is not Route.DENSE
    share = (_LARGE_SHARE if is_large else _PLAIN_SHARE) if task.gamma else 1
    watch = task.take_plain if is_large or not task.gamma else None
    plain = solve_center(task.instance, _part(task, share, watch), center.auto)
    run.prove(plain.lower)
    if not task.gamma or plain.solution is None:
        return
    if is_large:
        task.take_best_of(plain)
        _without_a_matrix(task)
    sites = np.array((run.solution or plain.solution).centers)
    task.offer(task.nearest(sites))
    order = np.concatenate([task.open_sites, sites, np.arange(task.nominal.shape[1])])
    n = len(task.nominal)
    tabu_search(
        task, np.array(list(dict.fromkeys(order.tolist()))[: task.p]), 0.5, n, 10, min(n, 200)
    )
    run.checkpoint()
    tabu_with(task, {name: each.default for name, each in TABU_SETTINGS.items()})
    _Boxes(task, plain.lower).explore()


def _part(task: Task, share: float, watch: Callable[[Event], None] | None) -> Run:
    """Return the run for a plain center problem. Unless that is all there is to do, it must end."""
    seconds = share * task.run.remaining
    if task.gamma and task.run.route is not Route.DENSE:
        seconds = min(seconds, _LARGE_SECONDS)
    return task.run.part(watch=watch, solver=BUILT_IN, time_limit=max(seconds, 1e-9))


def _without_a_matrix(task: Task) -> None:
    """Raise the bound by the model `per-client`, and move centers. Returns if a proof is to follow.

    The worst client's extra cost always counts min(gamma, 1) times, so that model is a relaxation.
    """
    run, search = task.run, Relocation(task)
    search.until_it_stalls(_LARGE_SHARE * run.remaining)

    def take_bound(event: Event) -> None:
        if isinstance(event, Bound):
            run.prove(event.value * (1 - 1e-14))

    raised = replace(task.instance, weights=task.weights + min(task.gamma, 1) * task.deviations)
    task.take_best_of(solve_center(raised, _part(task, _LARGE_SHARE, take_bound), center.auto))
    pairs = math.prod(task.instance.distances.shape)
    while True:
        search.until_it_stalls()
        if run.remaining > _SECONDS_PER_PAIR * pairs and run.proof_fits(_BYTES_PER_PAIR * pairs):
            return


class _Boxes:
    def __init__(self, task: Task, least_t: float) -> None:
        self.task, self.run = task, task.run
        self.ts = np.unique(
            task.nominal[(task.nominal >= least_t) & (task.nominal <= task.run.upper)]
        )
        # When every q counts in full, z = 0 is best.
        levels = task.extra[(task.gamma * task.extra <= task.run.upper) & (task.gamma < task.p)]
        self.zs = np.union1d(levels, [0.0])

    def explore(self) -> None:
        run, ts, zs, gamma = self.run, self.ts, self.zs, self.task.gamma
        boxes: list[Box] = [(float(ts[0]), 0, len(ts) - 1, 0, len(zs) - 1, 0.0)]
        passed_over = math.inf
        while boxes:
            self.task.prove(min(boxes[0][0], passed_over))
            run.checkpoint()
            _, t0, t1, z0, z1, g = heapq.heappop(boxes)
            room = self.task.cutoff - g - ts[t0] - gamma * zs[z0]
            t1 = min(t1, int(np.searchsorted(ts, ts[t0] + room, "right")) - 1)
            z1 = min(z1, int(np.searchsorted(zs, zs[z0] + room / gamma, "right")) - 1)
            if t1 < t0 or z1 < z0:
                continue
            if (found := self._cover(ts[t1], zs[z1], room + g)) is None:
                return
            g, t_used = max(g, found[0]), found[1]
            # From the T that the cover used upwards, g(T, z1) is the same, so nothing is gained.
            if z0 == z1:
                passed_over = min(passed_over, max(t_used, ts[t0]) + gamma * zs[z0] + g)
                parts = [(t0, min(t1, int(np.searchsorted(ts, t_used))) - 1, z0, z1)]
            elif ts[t1] - ts[t0] > gamma * (zs[z1] - zs[z0]):
                parts = [(t0, (t0 + t1) // 2, z0, z1), ((t0 + t1) // 2 + 1, t1, z0, z1)]
            else:
                parts = [(t0, t1, z0, (z0 + z1) // 2), (t0, t1, (z0 + z1) // 2 + 1, z1)]
            for part in parts:
                if part[0] <= part[1] and g < math.inf:
                    heapq.heappush(boxes, (float(ts[part[0]] + gamma * zs[part[2]] + g), *part, g))
        run.doubt(self.task.resolution.why_undecided(run.upper))
        self.task.prove(passed_over)

    def _cover(self, t: float, z: float, ceiling: float) -> tuple[float, float] | None:
        """g(t, z), or infinity past the ceiling; and the T of its cover. None on a time-out."""
        task, log = self.task, self.run.stopwatch()
        allowed = (task.nominal <= t) & (task.extra <= z + ceiling)
        if not allowed.any(axis=1).all():
            return math.inf, t
        # A ball is built in steps: u = 1 widens its site's ball to this pair's extra cost.
        level = np.maximum(task.extra, z)
        sites, clients = np.nonzero(allowed.T)
        steps, step_of = np.unique(
            np.column_stack([sites, level[clients, sites]]), axis=0, return_inverse=True
        )
        step_site, step_level = steps[:, 0].astype(np.int64), steps[:, 1]
        first = np.diff(step_site, prepend=-1) > 0
        model = Model()
        u = model.add_variables(
            len(steps), cost=step_level - np.where(first, z, np.roll(step_level, 1))
        )
        later = np.flatnonzero(~first)
        model.add_rows(
            len(later),
            (np.arange(len(later)), u[later], 1),
            (np.arange(len(later)), u[later - 1], -1),
            upper=0,
        )
        model.add_rows(len(allowed), (clients, u[step_of], 1), lower=1)
        model.add_row(
            u[first & ~np.isin(step_site, task.open_sites)], upper=task.p - len(task.open_sites)
        )
        settings, name = replace(self.run.solver_settings(), lean=True, quick=True), "balls"
        exactly = task.resolution.must_be_exact(self.run.upper)
        error = scip_error(ceiling, exactly)
        if settings.solver == "scip" and 2 * error > self.run.upper - task.cutoff:
            settings, name = replace(settings, solver="cp-sat"), "balls on cp-sat"
        outcome = minimise(model, settings, ceiling, exactly)
        log(name, t, (len(allowed), len(steps)), outcome.verdict)
        if outcome.values is None or not outcome.optimal:
            return (math.inf, t) if outcome.infeasible else None
        covered = np.zeros(allowed.shape, bool)
        covered[clients, sites] = outcome.values[u[step_of]] > 0.5
        site_of = np.where(covered, task.nominal, np.inf).argmin(axis=1)
        task.offer(site_of)
        g = outcome.bound if outcome.bound <= ceiling else math.inf
        return g, float(task.nominal[np.arange(len(site_of)), site_of].max())
