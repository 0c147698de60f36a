"""Decide a radius by choosing centers under covering rows and flow cuts, and only then allocating.

The model has only y: sum(y) <= p, every client is covered, and for some sets of clients the sites
that they reach hold their demand. A swap search solves it; a maximum flow then either allocates or
gives more sets. The solver proves that it has no solution. For single allocation a packing
search follows the flow, and once that has failed the solver gets all of CP2.
"""

from dataclasses import dataclass, field, replace
from itertools import cycle

import numpy as np

from pcbench import clock
from pcbench.arrays import Bools, Ints
from pcbench.cover.answer import Verdict
from pcbench.cover.portfolio import Goal
from pcbench.kernels.sparse import sparse_rows, transposed
from pcbench.problems.capacitated.compact import compact_allocation, prefer_better_sites
from pcbench.problems.capacitated.models import Centers, decide, decide_allocation
from pcbench.problems.capacitated.packing import pack_clients
from pcbench.problems.capacitated.row_search import meet_rows
from pcbench.problems.capacitated.task import Within
from pcbench.problems.capacitated.tuning import CapacityTuning
from pcbench.runs.run import Run
from pcbench.work import count_work

_SLICE = 5 * 10**7  # work of the swap search; with less it learns no cut
_SEARCH_ALONE = 10**8  # work, before the solver is called
_WORK_PER_FLOW = 500_000
_HINTS = 12  # rows that hold the latest places where packing failed; until then any site meets them
_FULL_SIZE = 10_000  # pairs; a smaller instance gets that much less search, as its proofs are quick


def solver_seconds(run: Run, effort: float, goal: Goal, longest_short_call: float = 5) -> float:
    """The solver starts afresh each time, so after some short calls it gets a long one."""
    seconds = max(2e-9 * effort, 0.5)
    if goal is Goal.ANSWER and seconds > longest_short_call:
        return max(seconds, min(30 * seconds, 0.6 * run.remaining))
    return seconds


@dataclass
class Memory:
    """From one radius to the next."""

    rng: np.random.Generator
    centers: list[int] = field(default_factory=list)
    short_sets: list[Bools] = field(default_factory=list)


class FlowCuts:
    def __init__(self, within: Within, memory: Memory) -> None:
        self.within, self.memory = within, memory
        self.task, self.run = within.task, within.task.run
        self.tuning = self.run.tuned(CapacityTuning())
        self._work = 0.0
        self._needs_whole_model = False
        self._cuts: list[tuple[Ints, int]] = []
        demands = self.task.demands[:, None]
        part_held = np.where(demands > 0, self.task.capacities / np.maximum(demands, 1), 1)
        self._rows = (within.allowed * np.minimum(part_held, 1)).astype(np.float32)
        self._rows = np.vstack([np.ones((_HINTS, len(within.usable)), np.float32), self._rows])
        self._hint_rows = cycle(range(_HINTS))
        self._weights = np.ones(len(self._rows))
        if not within.hopeless:
            self._learn(
                [np.ones(len(demands), bool), *memory.short_sets[-self.tuning.cuts_carried :]]
            )
        self._chosen = self._filled(np.array(memory.centers, np.int64))

    def play(self, work: float, goal: Goal) -> Verdict:
        if self.within.hopeless:
            return Verdict.NO
        log = self.run.stopwatch()
        self._work += work
        share = self.tuning.search_share / (1 if goal is Goal.ANSWER else 4)
        verdict = self._search(
            max(share * work, _SLICE) * min(1, self.task.costs.size / _FULL_SIZE)
        )
        log("swaps", self.within.radius, self.task.shape, verdict)
        if verdict is Verdict.YES:
            return verdict
        if self._work <= _SEARCH_ALONE and goal is Goal.ANSWER:
            return Verdict.UNKNOWN
        return self._prove(solver_seconds(self.run, work, goal))

    def _filled(self, centers: Ints) -> Ints:
        """The open sites first, then these, then the largest, up to p."""
        order = np.concatenate([self.task.open_sites, centers, np.argsort(-self.within.effective)])
        order = order[self.within.usable[order]]
        return np.array(list(dict.fromkeys(order.tolist()))[: self.task.p], np.int64)

    def _learn(self, short_sets: list[Bools]) -> None:
        for clients in short_sets:
            coefficients, demand = self.within.flow_cut(clients)
            self._cuts.append((coefficients, demand))
            # Whole sites are needed, so the row also holds in units of its largest entry.
            if (largest := int(coefficients.max())) and demand % largest:
                self._cuts.append(_rounded(coefficients, demand, largest))
                if np.ptp(self.task.capacities) == 0:
                    coefficients, demand = self._cuts[-1]
            self._rows = np.vstack([self._rows, (coefficients / demand).astype(np.float32)])
            self._weights = np.append(self._weights, self._weights.mean())

    def _search(self, work: float) -> Verdict:
        while work > 0 and not self.run.finished:
            by_row = sparse_rows(self._rows)
            rows = by_row, transposed(by_row, self._rows.shape[1]), self._weights
            fixed = len(self.task.open_sites)
            seed = int(self.memory.rng.integers(2**31))
            met, done = meet_rows(*rows, self._chosen, fixed, int(min(work, _SLICE)), seed)
            count_work(done)
            if met and self._allocate(self._chosen):
                return Verdict.YES
            work -= done + 3 * self._rows.size + _WORK_PER_FLOW
            packing_step = 3 * self.task.shape[0] + self.task.costs.size // self.task.p // 4
            work -= self.tuning.packing_steps * packing_step * (met and self._needs_whole_model)
        return Verdict.NOT_FOUND

    def _allocate(self, centers: Ints) -> bool:
        """Offer a solution with these centers, or learn why there is none."""
        sent, short_sets = self.within.send(centers)
        if sent is None:
            self._learn(short_sets)
            self.memory.short_sets += short_sets
            return False
        if not self.task.may_split and (sent := self._packed(centers, sent)) is None:
            self._needs_whole_model = True
            return False
        self.memory.centers = centers.tolist()
        self.task.offer(centers, sent)
        return True

    def _packed(self, centers: Ints, sent: Ints) -> Ints | None:
        """Whole clients in place of a flow. The centers may move."""
        task, allowed, fixed = self.task, self.within.allowed, len(self.task.open_sites)
        if task.self_assignment:
            allowed, fixed = allowed.copy(), len(centers)
            allowed[:, centers] = self.within.choices(centers)
        center, steps = sent.argmax(axis=0), self.tuning.packing_steps
        amounts, seed = (task.demands, task.capacities), int(self.memory.rng.integers(2**31))
        overload = pack_clients(allowed, *amounts, centers, fixed, center, steps, seed)
        if not overload.any():
            return np.asarray(center == np.arange(len(centers))[:, None], np.int64)
        nearby = self.within.allowed[overload[center] > 0].any(axis=0)
        nearby[centers] = False
        if nearby.any():  # no proof, so only the search is told to open a new site there
            self._rows[next(self._hint_rows)] = nearby
        return None

    def _prove(self, seconds: float) -> Verdict:
        deadline = clock.now() + seconds
        while (left := deadline - clock.now()) > 0 and not self.run.finished:
            settings = self.run.solver_settings()
            settings = replace(settings, seconds=min(settings.seconds, left), lean=True)
            centers = Centers(self.within, settings)
            centers.model.cost[centers.y] = 1
            centers.add_covering()
            prefer_better_sites(centers)
            for cut in self._cuts:
                centers.require(*cut)
            if self._needs_whole_model:
                return decide_allocation("cp2", compact_allocation(centers), settings)
            verdict, values = decide("centers", centers, settings)
            if values is None:
                return verdict
            chosen = centers.chosen(values)
            if any(row[chosen].sum() < total for row, total in self._cuts):
                self.task.give_up()  # another cut would slip through its tolerances too
            self._chosen = self._filled(chosen)
            work = 2000 * len(self._rows) * self.task.p
            if self._allocate(self._chosen) or self._search(work) is Verdict.YES:
                return Verdict.YES
        return Verdict.UNKNOWN


def _rounded(coefficients: Ints, demand: int, unit: int) -> tuple[Ints, int]:
    """The mixed-integer rounding of `coefficients @ y >= demand`, where no entry exceeds `unit`."""
    remainder = demand % unit
    return np.minimum(coefficients, remainder), remainder * (demand // unit + 1)
