"""How `auto` shares out its effort at one radius."""

import math
import time
from dataclasses import replace
from functools import cached_property

import numpy as np

from pcbench.arrays import Ints
from pcbench.cover.answer import Verdict
from pcbench.cover.portfolio import Goal
from pcbench.limits import matrix_shortfall
from pcbench.problems.capacitated.flow_cuts import Capacities, CapacityAttempt, solver_seconds
from pcbench.problems.capacitated.sparse.knapsacks import Knapsacks
from pcbench.problems.capacitated.sparse.loads import full_loads, model_of
from pcbench.problems.capacitated.sparse.packer import Packer, Reach, Search
from pcbench.problems.capacitated.task import Task
from pcbench.runs.events import Subproblem
from pcbench.runs.run import Finished
from pcbench.search.descent import QUICK_EFFORT
from pcbench.search.stalling import doubt_for_memory
from pcbench.solvers.backend import solve

_DENSE_UP_TO_PAIRS, _DENSE_EFFORT = 2**22, 10**10
_QUICKLY_PROVED_CLIENTS = 500
_SMALL_CLIENTS = 200
_MATRIX_COPIES = 4
_GRID = 1.002
_SLICE = 2 * 10**7
_MOST_MEMBERS, _MOST_MEMBERS_EACH = 400_000, 7
_SEARCH_SHARE = 0.4


class Oracle:
    can_prove = True

    def __init__(self, task: Task) -> None:
        self.task, self.packer = task, Packer(task)
        self.is_dense = math.prod(task.shape) <= _DENSE_UP_TO_PAIRS
        self._centers: tuple[int, ...] = ()
        capacity = np.sort(task.capacities)[-task.p :].mean()
        self.weights = task.demands / max(capacity, 1)
        """The last that the knapsacks found, for the next radius to start from."""

    def start_from(self, centers: tuple[int, ...]) -> None:
        self._centers = centers

    @cached_property
    def flow_cuts(self) -> Capacities:
        return Capacities(self.task, self._centers)

    def first_limit_from(self, value: float) -> float:
        if self.is_dense:
            return self.flow_cuts.first_limit_from(value)
        if value > 1e200:
            return math.inf
        if self.task.plain_costs.are_whole:
            return float(math.ceil(value))
        value = max(value, 1e-12 * min(self.task.run.upper, 1))
        return max(value, float(_GRID ** math.ceil(math.log(value, _GRID))))

    def attempt(self, limit: float) -> "Attempt":
        self.task.run.checkpoint()
        return Attempt(self, limit)


class Attempt:
    def __init__(self, oracle: Oracle, limit: float) -> None:
        self.oracle, self.task, self.run, self.limit = oracle, oracle.task, oracle.task.run, limit
        self.seconds, self.work, self.lp_solved = 0.0, 0, False
        self._sites = oracle.packer.sites_for(limit)
        self._has_all_sites = len(self._sites) == self.task.shape[1]
        self._budget = self.task.p - len(self.task.open_sites)
        self.promising = self.task.shape[0] <= _QUICKLY_PROVED_CLIENTS

    def play(self, effort: float, goal: Goal = Goal.ANSWER) -> Verdict:
        self.run.checkpoint()
        start, share = time.perf_counter(), max(effort - self.work, 0)
        if effort <= QUICK_EFFORT:
            share *= self.task.shape[0] / _SMALL_CLIENTS
        verdict = self._play(effort, share, goal)
        if verdict is Verdict.NO:
            self.run.prove(self.limit)
        self.work = int(max(effort, self.work))
        self.seconds += time.perf_counter() - start
        return verdict

    def _play(self, effort: float, share: float, goal: Goal) -> Verdict:
        if self._has_all_sites and self._reach.is_hopeless:
            return Verdict.NO
        is_quick = effort <= QUICK_EFFORT
        searching = 1.0 if is_quick or not self.promising else _SEARCH_SHARE
        if goal is Goal.ANSWER and self._search_for(searching * share):
            return Verdict.YES
        if is_quick and self.run.solution is not None and not self.task.may_split:
            return Verdict.UNKNOWN
        weighing = share / 8 if goal is Goal.ANSWER and not self.promising else share
        if self._has_all_sites and self._weigh(weighing):
            return Verdict.NO
        self.lp_solved = not self._has_all_sites or self._knapsacks.has_stalled
        if not self.promising:
            share /= 8 if goal is Goal.ANSWER else 1
            if goal is Goal.LP or (share < 200 * QUICK_EFFORT and not self.task.may_split):
                return Verdict.UNKNOWN
        if not is_quick and self.lp_solved and self._loads is not None:
            return Verdict.UNKNOWN if goal is Goal.LP else self._choose_loads(share, goal)
        if not self.oracle.is_dense and share <= _DENSE_EFFORT:
            return Verdict.UNKNOWN
        clients, sites = self.task.shape
        if not (shortfall := matrix_shortfall(_MATRIX_COPIES * clients, sites)):
            return self._by_flow_cuts.play(self._by_flow_cuts.work + share, goal)
        doubt_for_memory(self.run, shortfall)
        if self.run.options.time_limit is None:
            raise Finished
        return Verdict.UNKNOWN

    @cached_property
    def _reach(self) -> Reach:
        task, clients = self.task, np.arange(self.task.shape[0])
        demands = task.true_demands * (not task.may_split)
        return self.oracle.packer.reach(self.limit, self._sites, clients, demands)

    @cached_property
    def _search(self) -> Search | None:
        packer, reach = self.oracle.packer, self._reach
        if self.task.may_split:
            reach = packer.reach(self.limit, self._sites, packer.client, packer.demands)
        return None if reach.is_hopeless else Search(packer, self.limit, reach)

    @cached_property
    def _knapsacks(self) -> Knapsacks:
        task, is_open = self.task, np.isin(self._sites, self.task.open_sites)
        amounts = task.true_demands, task.true_capacities
        return Knapsacks(self._reach.by_site, amounts, task.may_split, is_open, self.oracle.weights)

    @cached_property
    def _by_flow_cuts(self) -> CapacityAttempt:
        return self.oracle.flow_cuts.attempt(self.limit)

    @cached_property
    def _loads(self) -> tuple[Ints, Ints, Ints] | None:
        """Without those that the knapsacks' weights rule out."""
        if self.task.may_split or not self._has_all_sites:
            return None
        task, found, reach = self.task, self._knapsacks, self._reach
        rents = ~np.isin(self._sites, task.open_sites)
        least = np.maximum(found.worth, rents) - (self._budget - found.bound) - 1e-6
        amounts = task.true_demands, task.true_capacities, reach.own_client
        least[task.open_sites] = -np.inf
        loads = full_loads(reach.by_site, *amounts, found.weights, least, _MOST_MEMBERS)
        return loads if 0 < len(loads[1]) <= _MOST_MEMBERS_EACH * len(loads[0]) else None

    def _search_for(self, effort: float) -> bool:
        start, is_found = time.perf_counter(), False
        while self._search and effort > 0 and not is_found and not self.run.finished:
            is_found, work = self._search.advance(
                int(min(effort, _SLICE)) + 10 * self.task.shape[0]
            )
            effort -= work
        self._log("ejections", Verdict.YES if is_found else Verdict.NOT_FOUND, start)
        return is_found

    def _weigh(self, effort: float) -> bool:
        start, found = time.perf_counter(), self._knapsacks
        until = found.work + effort
        while not (is_refuted := found.refutes(self._budget)):
            if found.has_stalled or found.work > until or self.run.finished:
                break
            found.advance(self._budget)
        self.oracle.weights = found.weights
        self._log("knapsacks", Verdict.NO if is_refuted else Verdict.NOT_FOUND, start)
        return is_refuted

    def _choose_loads(self, effort: float, goal: Goal) -> Verdict:
        assert self._loads is not None
        task, start, settings = self.task, time.perf_counter(), self.run.solver_settings()
        seconds = min(settings.seconds, solver_seconds(self.run, effort, goal, 0.6))
        settings = replace(settings, seconds=seconds, first_solution=True, family="cover")
        outcome = solve(model_of(self._loads, task.shape, task.open_sites, task.p), settings)
        verdict = Verdict.NO if outcome.infeasible else Verdict.UNKNOWN
        if outcome.values is not None:
            site_of, load_of, member = self._loads
            is_chosen, served_by = outcome.values > 0.5, np.empty(task.shape[0], np.int64)
            served_by[member[is_chosen[load_of]]] = site_of[load_of[is_chosen[load_of]]]
            if task.self_assignment:
                served_by[site_of[is_chosen]] = site_of[is_chosen]
            self.oracle.packer.adopt(served_by)
            verdict = Verdict.YES
        self._log("loads", verdict, start)
        return verdict

    def _log(self, method: str, verdict: Verdict, start: float) -> None:
        radius = float(self._reach.by_client.value.max(initial=0))
        seconds = time.perf_counter() - start
        self.run.log(Subproblem(method, radius, *self.task.shape, verdict.value, seconds))
