"""The general forms' local search at one radius, on all the sites or on a pool of them."""

import math

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.kernels.sparse import transposed
from pcbench.nearby.lists import CostLists
from pcbench.problems.general_cover import moves
from pcbench.problems.general_cover.moves import Goal
from pcbench.problems.general_cover.task import Task
from pcbench.problems.general_cover.tuning import GeneralTuning
from pcbench.work import count_work


def improving(task: Task) -> Goal:
    """Return the goal of beating the incumbent again and again, for cover and max-cover."""
    better = task.resolution.cutoff(task.best)
    step = 0.99 if task.resolution.exact_below else max(task.best - better, 1e-300)
    if task.problem == "cover":
        return Goal(float(better), task.spared, cost_step=step)
    return Goal(task.budget, float(better), demand_step=step)


class Search:
    """It can be paused and taken up again, and does the same for the same seed."""

    def __init__(
        self,
        task: Task,
        lists: CostLists,
        start: Ints,
        rng: np.random.Generator,
        pool: Ints | None = None,
        weights: Floats | None = None,
    ) -> None:
        """Begin with the sites of `start` open.

        `pool` has the site of each column of `lists`, if those are not simply all the sites.
        `weights` are the clients' first ones, in place of their demands.
        """
        self._rng, self._heat = rng, task.run.tuned(GeneralTuning()).heat
        self._pool = pool = np.arange(task.m) if pool is None else pool
        n, m = task.n, len(pool)
        self._question = moves.Question(
            by_client=lists,
            by_site=transposed(lists, m),
            alpha=task.alpha,
            largest_count=float(task.alpha if task.exempt else 1),
            demands=task.demands,
            prices=task.prices[pool],
            is_fixed=np.isin(pool, task.open_sites),
            serves_all=task.serves_all,
            most_sites=task.most_sites,
        )
        self._state = moves.State(
            is_open=np.zeros(m, bool),
            centers=np.zeros(n),
            weight=task.demands.copy() if weights is None else weights,
            score=np.zeros(m),
            short=np.r_[np.arange(n), np.arange(n), n],
            opened=np.zeros(2 * m + 1, np.int64),
            moved_at=np.append(np.zeros(m, np.int64), 2 * moves.TABU_MOVES),
            totals=np.array([0, task.demands.sum()]),
        )
        is_open = np.isin(pool, start) | self._question.is_fixed
        moves.begin(self._question, self._state, np.flatnonzero(is_open))

    @property
    def sites(self) -> Ints:
        """The sites that are open now, whether or not they are a solution."""
        return np.asarray(self._pool[self._state.is_open])

    @property
    def serves_everyone(self) -> bool:
        return not self._state.short[-1]

    @property
    def weights(self) -> Floats:
        return self._state.weight

    def fill_greedily(self, goal: Goal) -> int:
        """Open sites by the greedy rule, as far as the goal allows and needs. Returns the work."""
        count_work(work := moves.fill_greedily(self._question, self._state, goal))
        return work

    def advance(self, goal: Goal, effort: int, warmth: float = 1) -> tuple[Ints | None, int]:
        """Return the best solution found within the effort, or else None, and the work.

        `warmth` is the share of the usual heat that the annealing has. Afterwards, `self.goal`
        is what a still better solution must meet.
        """
        question, state = self._question, self._state
        heat, seed = warmth * self._heat, int(self._rng.integers(2**31))
        # Running sums of fractions drift, so they are worked out afresh.
        state.totals[moves.COST] = math.fsum(question.prices[state.is_open].tolist())
        state.totals[moves.LEFT_OUT] = question.demands[state.short[: state.short[-1]]].sum()
        found, self.goal, work = moves.search(question, state, goal, heat, effort, seed)
        count_work(work)
        return self._pool[found] if len(found) else None, work
