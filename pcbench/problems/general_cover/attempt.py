"""One question of `auto`: at a radius for center, and at a number of centers for cover."""

import math
from functools import cached_property

import numpy as np

from pcbench import clock
from pcbench.arrays import Ints
from pcbench.cover.answer import Verdict
from pcbench.cover.branch_and_cut.multiple import MultipleCover
from pcbench.cover.branch_and_cut.tuning import TreeTuning
from pcbench.cover.portfolio import Goal
from pcbench.limits import memory_shortfall
from pcbench.nearby.lists import CostLists
from pcbench.problems.general_cover import by_max_cover, mip, moves
from pcbench.problems.general_cover.search import Search
from pcbench.problems.general_cover.task import Task
from pcbench.problems.general_cover.tuning import GeneralTuning
from pcbench.runs.options import BUILT_IN
from pcbench.runs.run import Finished
from pcbench.search.descent import QUICK_EFFORT
from pcbench.work import count_work


class Oracle:
    """For a Descent."""

    can_prove = True

    def __init__(self, task: Task) -> None:
        self.task, self.tuning = task, task.run.tuned(GeneralTuning())
        self.rng = np.random.default_rng(task.run.options.seed)
        is_ours = task.run.options.solver == BUILT_IN
        pairs = task.n * task.m
        fits = pairs <= self.tuning.tree_pairs
        fits = fits and not memory_shortfall(self.tuning.tree_bytes_per_pair * pairs)
        self.has_tree = is_ours and task.serves_all and fits
        self.has_max_cover = is_ours and not task.serves_all and task.alpha == 1 and not task.exempt

    def attempt(self, limit: float) -> "Attempt":
        return Attempt(self, limit)

    def first_limit_from(self, value: float) -> float:
        if self.task.problem == "cover" or self.task.costs.are_whole:
            return float(np.ceil(value))
        value, grid = max(value, 1e-12 * self.task.run.upper), self.tuning.grid
        return max(value, float(grid ** math.ceil(math.log(value, grid))))


class Attempt:
    def __init__(self, oracle: Oracle, limit: float) -> None:
        self.oracle, self.task, self.tuning, self.limit = oracle, oracle.task, oracle.tuning, limit
        task = self.task
        self._is_center = task.problem == "center"
        self._cost_limit = limit if self._is_center else task.limit
        self._most_sites = task.most_sites if self._is_center else int(limit) - 1
        self.seconds = self._proof_effort = 0.0
        self.work = 0
        self.lp_solved = False
        self.promising, self.seconds_left = True, math.inf

    def play(self, effort: float, goal: Goal = Goal.ANSWER) -> Verdict:
        run, oracle, start = self.task.run, self.oracle, clock.now()
        run.checkpoint()
        is_quick, verdict = goal is Goal.ANSWER and effort <= QUICK_EFFORT, Verdict.UNKNOWN
        work = max(effort - self.work, 1)
        if goal is Goal.ANSWER and not (is_quick and oracle.has_max_cover):
            verdict = self._look(work * (1 if is_quick else self.tuning.search_share))
        if verdict is Verdict.UNKNOWN and oracle.has_tree:
            verdict = self._branch(work, only_the_lp=goal is Goal.LP)
        elif verdict is Verdict.UNKNOWN and (oracle.has_max_cover or not is_quick):
            verdict = self._prove(effort, only_the_lp=is_quick or goal is Goal.LP)
        if verdict is Verdict.NO:
            run.prove(self.limit)
        self.work = int(max(effort, self.work)) if goal is not Goal.LP else self.work + QUICK_EFFORT
        self.seconds += clock.now() - start
        return verdict

    def _look(self, work: float) -> Verdict:
        task, tuning, log = self.task, self.tuning, self.task.run.stopwatch()
        work *= min(1, task.n * task.m / tuning.small_pairs)
        verdict = Verdict.NOT_FOUND
        while work > 0 and verdict is not Verdict.YES and not task.run.finished:
            effort = int(min(work + 1, tuning.slice))
            sites, done = self._search.advance(
                moves.Goal(float(self._most_sites), task.spared), effort
            )
            work -= done
            if sites is not None and task.offer(sites) < self.limit:
                verdict = Verdict.YES
        log("local-search", self._radius, (task.n, task.m), verdict)
        return verdict if verdict is Verdict.YES else Verdict.UNKNOWN

    def _branch(self, work: float, only_the_lp: bool) -> Verdict:
        task, log, (tree, sites) = self.task, self.task.run.stopwatch(), self._tree
        while tree.answer is None and work > 0 and not task.run.finished:
            if only_the_lp and tree.lp_solved:
                break
            count_work(done := tree.step())
            work -= done
        self.lp_solved, self.promising = tree.lp_solved, tree.promising
        verdict = Verdict.UNKNOWN if tree.answer is None else tree.answer.verdict
        if tree.answer is not None and tree.answer.sites is not None:
            task.offer(sites[tree.answer.sites])
        log(tree.name, self._radius, tree.covers.shape, verdict)
        if tree.answer is not None and verdict is Verdict.UNKNOWN:
            task.run.doubt("the LP is too inexact here; --solver scip may decide it")
            raise Finished
        return verdict

    def _prove(self, effort: float, only_the_lp: bool) -> Verdict:
        """These cannot be paused."""
        task, tuning = self.task, self.tuning
        if effort < tuning.proof_growth * self._proof_effort:
            return Verdict.UNKNOWN
        self._proof_effort, self.lp_solved = effort, True
        if self.oracle.has_max_cover:
            seconds = math.inf if only_the_lp else tuning.proof_seconds * effort + tuning.lp_seconds
            return by_max_cover.decide(task, self.limit, seconds, may_branch=not only_the_lp)
        return mip.decide(task, self._lists, self.limit, tuning.proof_seconds * effort)

    @property
    def _radius(self) -> float:
        return math.nextafter(self._cost_limit, 0)

    @cached_property
    def _lists(self) -> CostLists:
        return self.task.lists(self._cost_limit)

    @cached_property
    def _search(self) -> Search:
        return Search(self.task, self._lists, self.task.sites, self.oracle.rng)

    @cached_property
    def _tree(self) -> tuple[MultipleCover, Ints]:
        """For what the open sites leave to do; and the site of each of its columns."""
        task, lists = self.task, self._lists
        counts = np.zeros((task.n, task.m), np.float32)
        counts[lists.rows, lists.indices] = lists.value
        needs = task.alpha - counts[:, task.open_sites].sum(axis=1, dtype=np.float64)
        counts[:, task.open_sites] = 0
        counts, needs = (
            np.minimum(counts, needs[:, None], dtype=np.float32)[needs > 0],
            needs[needs > 0],
        )
        sites = np.flatnonzero(counts.any(axis=0))
        budget, seed = self._most_sites - len(task.open_sites), task.run.options.seed
        return MultipleCover(
            counts[:, sites], needs, budget, seed, task.run.tuned(TreeTuning())
        ), sites
