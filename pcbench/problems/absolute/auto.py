"""pcbench's own exact method for the absolute p-center problem."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from pcbench.arrays import Bits, Ints
from pcbench.cover.bits import pack, transpose, unpack
from pcbench.cover.distinct import maximal_sets
from pcbench.cover.portfolio import Goal, Portfolio
from pcbench.cover.reduce import reduce_bits
from pcbench.limits import memory_shortfall
from pcbench.problems.absolute.bounds import start_from_nodes
from pcbench.problems.absolute.codes import encode
from pcbench.problems.absolute.sweep import covering_points
from pcbench.problems.absolute.task import Point, Task
from pcbench.problems.center import auto as center
from pcbench.problems.center.nested import solve_center
from pcbench.problems.center.task import Task as VertexTask
from pcbench.problems.center.working_set import SubsetTuning
from pcbench.refutation import Refutation
from pcbench.runs.route import Route
from pcbench.search.attempt import SubsetAttempt, go_on_from, strategy_for
from pcbench.search.descent import QUICK_EFFORT, Descent
from pcbench.search.keeper import saved_proof

_SUBSETS = SubsetTuning(clients_per_center=20)  # sooner than on nodes, as its covers are wider
_BYTES_PER_PAIR = 40  # the matrix in floats and in whole numbers, and the copies of an attempt


def auto(task: Task) -> None:
    """The vertex method, on the few points per edge that matter at each radius.

    The model is the set cover. A point covers the most when some client is just within reach, so
    the intersection points are never listed.
    """

    run, needed = task.run, _BYTES_PER_PAIR * task.n**2
    if saved := saved_proof(run):
        task.offer(
            [Point(k, m, length, Fraction(offset)) for k, m, length, offset in saved.centers]
        )
        oracle = Edges(task)
        oracle.clients, oracle.points = saved.clients, task.best_points
        go_on_from(saved, oracle.attempt(run.upper), oracle)
        return

    def quick_vertex_search(vertex: VertexTask) -> None:
        Descent(vertex.run, center.Covering(vertex, can_prove=True)).go(10 * QUICK_EFFORT)

    watch = None if run.route is Route.DENSE else task.take_vertex
    share, search = (1, center.auto) if memory_shortfall(needed) else (0.25, quick_vertex_search)
    vertex = solve_center(task.instance, run.part(share, watch=watch, proof=False), search)
    if not run.proof_fits(needed):
        return
    start_from_nodes(task, vertex)
    Descent(task.run, Edges(task)).go()


def back_up(task: Task, bound: float) -> None:
    """For --proof, of a bound such as LB_A, which no covering question gave."""
    is_optimum = bound == (math.inf if task.best is None else task.in_units(task.best))
    exact = task.best if is_optimum else Fraction(bound) * task.scale
    EdgeAttempt(Edges(task), bound, exact).play(math.inf, Goal.PROOF)


class Edges:
    """The oracle for a Descent."""

    can_prove = True

    def __init__(self, task: Task) -> None:
        self.task, self.strategy = task, strategy_for(task.run)
        is_subset = task.n > task.run.tuned(_SUBSETS).clients_per_center * task.p
        self.clients = np.arange(1 if is_subset else task.n)
        self.points: list[Point] = []
        """The last centers found, for the next search to start from."""
        # With equal weights every radius is a multiple of this; otherwise it spaces the bisection.
        self.step = task.class_weights[-1] / 2
        if len(task.class_weights) > 1:
            self.step = (task.best or self.step * task.beyond) / 1024

    def first_limit_from(self, value: float) -> float:
        steps = math.floor(Fraction(value) * self.task.scale / self.step)
        return next(
            limit
            for k in range(3)
            if (limit := self.task.in_units((steps + k) * self.step)) >= value
        )

    def attempt(self, limit: float) -> "EdgeAttempt":
        if limit == self.task.run.upper:
            return EdgeAttempt(self, limit, self.task.best)
        return EdgeAttempt(
            self, limit, round(Fraction(limit) * self.task.scale / self.step) * self.step
        )


class EdgeAttempt(SubsetAttempt):
    def __init__(self, oracle: Edges, limit: float, exact_limit: Fraction | None) -> None:
        super().__init__(oracle.task.run, limit, oracle.strategy)
        self.oracle, self.task, self.exact_limit = oracle, oracle.task, exact_limit
        codes, self._unit = encode(self.task.reaches(exact_limit, strictly=True))
        self._reach = codes[self.task.weight_class]
        self._unserved = self.task.unserved_by_open_sites(self._reach, self._unit)

    def _submit(self, sites: Ints) -> bool:
        self.oracle.points = self._placed(sites)
        if missed := self._worst_missed(*self.task.offer(self.oracle.points)):
            self.oracle.clients = np.append(self.oracle.clients, missed)
        return not missed

    def _subset_clients(self) -> Ints:
        return self._clients

    def _best_centers(self) -> list[Any]:
        return [[k, m, length, str(offset)] for k, m, length, offset in self.task.best_points]

    def _refute(self, refutation: Refutation | None) -> None:
        self.task.refute(self.exact_limit, refutation and refutation.among(self._clients))

    def _subset_portfolio(self) -> Portfolio:
        task = self.task
        self._clients = clients = self.oracle.clients[self._unserved[self.oracle.clients]]
        self._spare = np.ascontiguousarray(
            self._reach[clients] - task.paths[:, clients] * self._unit
        )
        self._sets, self._places = covering_points(
            self._spare, task.edges, task.lengths * self._unit
        )
        sites = maximal_sets(self._sets) if self.run.options.reduce else np.arange(len(self._sets))
        reduced = reduce_bits(
            transpose(self._sets[sites], len(clients)), len(sites), self.run.options.reduce
        ).among(sites)
        start = self._reach_of_last_points(reduced.clients)
        return Portfolio(reduced, task.p - len(reduced.forced), start, self.strategy)

    def _reach_of_last_points(self, rows: Ints) -> Bits:
        """Floats will do, since this only seeds a search."""
        spare = self._spare[:, rows] / self._unit
        reach = np.zeros((len(self.oracle.points), len(rows)), bool)
        for index, (k, m, length, offset) in enumerate(self.oracle.points):
            reach[index] = (spare[k] + 0.5 >= float(offset)) | (
                spare[m] + 0.5 >= float(length - offset)
            )
        return pack(reach)

    def _placed(self, sites: Ints) -> list[Point]:
        """Move each chosen point to the best place on its edge for the clients that it covers."""
        task, points = self.task, []
        for site, covered in zip(
            sites.tolist(), unpack(self._sets[sites], len(self._clients)), strict=True
        ):
            edge, offset = self._places[site]
            if edge < 0:
                points.append(Point(site, site))
                continue
            (k, m), length = task.edges[edge].tolist(), int(task.lengths[edge])
            via_k = covered & (self._spare[k] >= offset)
            points.append(
                task.place(k, m, length, self._clients[via_k], self._clients[covered & ~via_k])
            )
        return points

    def _worst_missed(self, costs: list[Fraction | None], centers: Ints) -> list[int]:
        """For each center, its costliest client if that is not below the limit."""
        limit = math.inf if self.exact_limit is None else self.exact_limit
        worst: dict[int, tuple[Fraction | float, int]] = {}
        for client, (cost, own) in enumerate(zip(costs, centers.tolist(), strict=True)):
            entry = math.inf if cost is None else cost, client
            if entry[0] >= limit and entry > worst.get(own, (-1, 0)):
                worst[own] = entry
        return [client for _, client in worst.values()]
