"""The three steps of `auto` at one radius, and how they share its work."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from pcbench import clock
from pcbench.arrays import Floats
from pcbench.cover.answer import Verdict
from pcbench.cover.portfolio import Goal
from pcbench.problems.capacitated.flow_cuts import FlowCuts, Memory, solver_seconds
from pcbench.problems.capacitated.sparse.knapsacks import Knapsacks, VolumeTuning
from pcbench.problems.capacitated.sparse.load_cover import LoadCover
from pcbench.problems.capacitated.sparse.loads import Loads, full_loads, model_of
from pcbench.problems.capacitated.sparse.packer import Packer, Reach, Search
from pcbench.problems.capacitated.task import Task, Within
from pcbench.runs.route import Route
from pcbench.runs.run import Log
from pcbench.search.descent import QUICK_EFFORT
from pcbench.solvers.backend import solve


class Oracle:
    """For a Descent. It keeps what one radius learns for the next."""

    can_prove = True

    def __init__(self, task: Task) -> None:
        self.task = task
        self.packer = Packer(task)
        self.tuning = self.packer.tuning
        self.memory = Memory(self.packer.rng)
        self.plain_radius = 0.0
        """The best that is known without capacities."""
        self.weights = task.demands / max(np.sort(task.capacities)[-task.p :].mean(), 1)
        """The knapsacks' last."""

    @cached_property
    def _radii(self) -> Floats:
        return np.append(self.task.radii(), np.inf)

    def first_limit_from(self, value: float) -> float:
        if self.task.run.route is Route.DENSE:
            return float(self._radii[np.searchsorted(self._radii, value)])
        if value > 1e200:
            return math.inf
        if self.task.plain_costs.are_whole:
            return float(math.ceil(value))
        value, grid = max(value, 1e-12 * min(self.task.run.upper, 1)), self.tuning.grid
        return max(value, float(grid ** math.ceil(math.log(value, grid))))

    def attempt(self, limit: float) -> "Attempt":
        self.task.run.checkpoint()
        return Attempt(self, limit)


class Attempt:
    def __init__(self, oracle: Oracle, limit: float) -> None:
        self.oracle, self.limit = oracle, limit
        self.task, self.run, self.tuning = oracle.task, oracle.task.run, oracle.tuning
        self.seconds = 0.0
        self.work, self.seconds_left = 0, math.inf
        self.promising = self.task.shape[0] <= self.tuning.small_clients
        self._sites = oracle.packer.sites_for(limit)
        self._has_all_sites = len(self._sites) == self.task.shape[1]
        self._budget = self.task.p - len(self.task.open_sites)

    @property
    def lp_solved(self) -> bool:
        return not self._has_all_sites or self._knapsacks.has_stalled

    def play(self, effort: float, goal: Goal = Goal.ANSWER) -> Verdict:
        self.run.checkpoint()
        start = clock.now()
        verdict = Verdict.NO if self._has_all_sites and self.reach.is_hopeless else Verdict.UNKNOWN
        searching, weighing, solving = self._shares(effort, goal)
        if verdict is Verdict.UNKNOWN and searching:
            verdict = self.search(searching)
        if verdict is Verdict.UNKNOWN and weighing:
            verdict = self.weigh(weighing)
        if verdict is Verdict.UNKNOWN and solving:
            verdict = self._solve(solving, goal, is_quick=effort <= QUICK_EFFORT)
        if verdict is Verdict.NO:
            self.run.prove(self.limit)
        self.work = int(max(effort, self.work))
        self.seconds += clock.now() - start
        return verdict

    def _shares(self, effort: float, goal: Goal) -> tuple[float, float, float]:
        """The work for each step in this turn; 0 leaves it out."""
        task, tuning = self.task, self.tuning
        search = proof = max(effort - self.work, 1)
        if effort <= QUICK_EFFORT:
            search = proof = search * task.shape[0] / tuning.quick_clients
            if self.run.solution is not None and not task.may_split and goal is Goal.ANSWER:
                proof = 0
        elif self.promising:
            search *= tuning.search_share
        if not self.oracle.can_prove:
            return search, 0, 0
        if goal is Goal.ANSWER and not self.promising:
            proof *= tuning.proof_share
        is_enough = goal is not Goal.LP and (proof >= tuning.least_solver_work or task.may_split)
        return (
            search * (goal is Goal.ANSWER),
            proof * self._has_all_sites,
            proof * (self.promising or is_enough),
        )

    def search(self, work: float) -> Verdict:
        log = self.run.stopwatch()
        is_found = False
        while self._search and work > 0 and not is_found and not self.run.finished:
            is_found, done = self._search.advance(min(work, self.tuning.slice))
            work -= done
        return self._logged("ejections", Verdict.YES if is_found else Verdict.NOT_FOUND, log)

    def weigh(self, work: float) -> Verdict:
        log, knapsacks = self.run.stopwatch(), self._knapsacks
        until = knapsacks.work + work
        while not (is_refuted := knapsacks.refutes(self._budget)):
            if knapsacks.has_stalled or knapsacks.work > until or self.run.finished:
                break
            knapsacks.advance(self._budget)
        self.oracle.weights = knapsacks.weights
        return self._logged("knapsacks", Verdict.NO if is_refuted else Verdict.NOT_FOUND, log)

    def _solve(self, work: float, goal: Goal, is_quick: bool) -> Verdict:
        if not is_quick and self.lp_solved and self.loads is not None:
            if goal is Goal.LP:
                return Verdict.UNKNOWN
            verdict = self.cover_by_loads(work, goal)
            return verdict if verdict is Verdict.NO else self.choose_loads(self.loads, work, goal)
        may_use_matrix = self.run.route is Route.DENSE or (
            work > self.tuning.least_matrix_work
            and self.run.proof_fits(self.tuning.bytes_per_pair * math.prod(self.task.shape))
        )
        return self._flow_cuts.play(work, goal) if may_use_matrix else Verdict.UNKNOWN

    def cover_by_loads(self, work: float, goal: Goal) -> Verdict:
        log = self.run.stopwatch()
        if self._load_cover is None:
            return Verdict.UNKNOWN
        share = self.tuning.cover_share * 1e9 * self._seconds_for_loads(work, goal)
        verdict = Verdict.NO if self._load_cover.refutes(share) else Verdict.NOT_FOUND
        return self._logged("load-cover", verdict, log)

    def _seconds_for_loads(self, work: float, goal: Goal) -> float:
        return solver_seconds(self.run, work, goal, longest_short_call=0.6)

    def choose_loads(self, loads: Loads, work: float, goal: Goal) -> Verdict:
        task, settings = self.task, self.run.solver_settings()
        log = self.run.stopwatch()
        seconds = min(settings.seconds, self._seconds_for_loads(work, goal))
        settings = replace(settings, seconds=seconds, first_solution=True, family="cover")
        outcome = solve(model_of(loads, task.shape, task.open_sites, task.p), settings)
        if outcome.values is None:
            return self._logged("loads", Verdict.NO if outcome.infeasible else Verdict.UNKNOWN, log)
        is_chosen = outcome.values > 0.5
        used = is_chosen[loads.load]
        served_by = np.empty(task.shape[0], np.int64)
        served_by[loads.member[used]] = loads.site[loads.load[used]]
        if task.self_assignment:
            served_by[loads.site[is_chosen]] = loads.site[is_chosen]
        self.oracle.packer.adopt(served_by)
        return self._logged("loads", Verdict.YES, log)

    @cached_property
    def reach(self) -> Reach:
        task = self.task
        demands = task.true_demands * (not task.may_split)
        return Reach(self.oracle.packer, self.limit, self._sites, np.arange(task.shape[0]), demands)

    @cached_property
    def loads(self) -> Loads | None:
        """Without those that the knapsacks' weights rule out. None unless they are few."""
        if self.task.may_split or not self._has_all_sites:
            return None
        task, found, tuning = self.task, self._knapsacks, self.tuning
        least = np.maximum(found.worth, 1) - (self._budget - found.bound) - 1e-6
        least[task.open_sites] = -np.inf
        loads = full_loads(self.reach.bins, found.weights, least, tuning.most_members)
        return loads if 0 < len(loads.member) <= tuning.most_load * len(loads.site) else None

    @cached_property
    def _load_cover(self) -> LoadCover | None:
        loads, clients = self.loads, self.task.shape[0]
        if loads is None or clients * len(loads.site) > self.tuning.most_cover_pairs:
            return None
        return LoadCover(loads, clients, self.task.p, self.run)

    @cached_property
    def _search(self) -> Search | None:
        packer, reach = self.oracle.packer, self.reach
        if self.task.may_split:
            reach = Reach(packer, self.limit, self._sites, packer.client, packer.demands)
        return (
            None
            if reach.is_hopeless
            else Search(packer, reach, packer.sites, packer.served(self.limit))
        )

    @cached_property
    def _knapsacks(self) -> Knapsacks:
        bins = self.reach.bins._replace(demands=self.task.true_demands)
        is_open = np.isin(self._sites, self.task.open_sites)
        return Knapsacks(
            bins, self.task.may_split, is_open, self.oracle.weights, self.run.tuned(VolumeTuning())
        )

    @cached_property
    def _flow_cuts(self) -> FlowCuts:
        costs = self.task.costs
        within = Within(self.task, float(costs.max(where=costs < self.limit, initial=-1)))
        return FlowCuts(within, self.oracle.memory)

    def _logged(self, method: str, verdict: Verdict, log: Log) -> Verdict:
        log(method, float(self.reach.by_client.value.max(initial=0)), self.task.shape, verdict)
        return Verdict.UNKNOWN if verdict is Verdict.NOT_FOUND else verdict
