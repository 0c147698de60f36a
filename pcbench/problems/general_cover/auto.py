"""pcbench's own exact method for the general forms."""

import numpy as np

from pcbench.problems.general_cover import mip
from pcbench.problems.general_cover.attempt import Oracle
from pcbench.problems.general_cover.search import Search
from pcbench.problems.general_cover.task import Task
from pcbench.search.descent import Descent
from pcbench.search.spreading import spread


def auto(task: Task) -> None:
    """The model is that of `mip`, and a local search finds the solutions.

    Branch and cut proves them for `alpha`, and the median's tree for center with a share. The other
    proofs are the solver's.
    """
    oracle = Oracle(task)
    if task.problem == "center":
        _offer_spread_sites(task)
    elif not oracle.has_tree or task.run.options.minimise == "cost":
        _beside_the_solver(oracle)
        return
    else:
        task.prove(max(1, len(task.open_sites)))
    task.run.checkpoint()
    Descent(task.run, oracle).go()


def _offer_spread_sites(task: Task) -> None:
    free = task.most_sites - len(task.open_sites)
    sites = list(spread(task.costs, free, 0, growth=1 / 3))[-1][0] if free else task.open_sites
    task.sites = np.union1d(sites, task.open_sites)
    spare = np.setdiff1d(np.arange(task.m), task.sites)[: task.most_sites - len(task.sites)]
    worth = task.offer(np.append(task.sites, spare))
    if not free or task.most_sites == task.m:
        task.run.prove(worth)


def _beside_the_solver(oracle: Oracle) -> None:
    """For cover and max-cover. The search and the solver take ever longer turns."""
    task, tuning = oracle.task, oracle.tuning
    lists = task.lists(task.limit)
    search = Search(task, lists, task.open_sites, oracle.rng)
    effort = tuning.first_work * min(1, task.n * task.m / tuning.small_pairs)
    seconds = tuning.proof_seconds * tuning.first_work / tuning.search_share
    while True:
        work = 0
        while work < effort:
            task.run.checkpoint()
            better = task.resolution.cutoff(task.best)
            wanted = (better, task.spared) if task.problem == "cover" else (task.budget, better)
            sites, done = search.advance(*wanted, int(min(effort + 1, tuning.slice)))
            work += done + tuning.slice // 100
            if sites is not None:
                task.offer(sites)
        if mip.optimise(task, lists, seconds):
            return
        effort *= tuning.proof_growth
        seconds *= tuning.proof_growth
