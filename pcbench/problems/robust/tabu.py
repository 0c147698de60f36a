"""The tabu search of Taghavi and Shavandi, section 3.1."""

from collections.abc import Mapping

import numpy as np

from pcbench.arrays import Ints
from pcbench.problems.robust.moves import search
from pcbench.problems.robust.task import Task
from pcbench.runs.options import Parameter
from pcbench.runs.spec import BY_SIZE
from pcbench.work import count_work


def tabu(task: Task) -> None:
    """A heuristic for the objective of `mip`, with the defaults that their experiments chose."""
    tabu_with(task, task.run.options.parameters)


def tabu_with(task: Task, settings: Mapping[str, Parameter]) -> None:
    n = len(task.nominal)

    def setting(name: str, by_size: int) -> int:
        return by_size if settings[name] == BY_SIZE else int(settings[name])

    sizes = setting("tabu_size", n), setting("diversifications", n), setting("patience", 10 * n)
    tabu_search(task, greedy_start(task), float(settings["low_bound"]), *sizes)


def greedy_start(task: Task) -> Ints:
    """The p heaviest nodes; where clients are not sites, the site nearest to each."""
    heaviest = np.argsort(-task.weights, kind="stable")
    own = heaviest if task.instance.same_nodes else task.instance.matrix[heaviest].argmin(axis=1)
    order = np.concatenate([task.open_sites, own, np.arange(task.nominal.shape[1])])
    return np.array(list(dict.fromkeys(order.tolist()))[: task.p])


def tabu_search(
    task: Task, sites: Ints, low_bound: float, tabu_size: int, diversifications: int, patience: int
) -> None:
    """The open sites come first in `sites`."""
    rng, fixed = np.random.default_rng(task.run.options.seed), len(task.open_sites)
    finite = np.isfinite(task.nominal)
    far = 1e3 * (1 + task.p) * max(task.nominal[finite].max(), task.extra[finite].max()) or 1.0
    costs = np.where(finite, task.nominal, far), np.where(finite, task.extra, far), task.counts
    visits, best = np.zeros(finite.shape[1], np.int64), np.empty(len(finite), np.int64)
    for _ in range(diversifications + 1):
        slot_of = task.instance.matrix[:, sites].argmin(axis=1)
        visited = int(visits.sum())
        search(*costs, sites, slot_of, fixed, tabu_size, patience, visits, best)
        count_work((int(visits.sum()) - visited) * finite.size // task.p)
        task.offer(best)
        if task.run.finished:
            return
        # Sites that were rarely used replace the centers that were used most.
        rare = np.setdiff1d(np.flatnonzero(visits < low_bound * visits.sum() / task.p), sites)
        most_used = fixed + np.argsort(-visits[sites[fixed:]], kind="stable")[: len(rare)]
        sites[most_used] = rng.permutation(rare)[: len(most_used)]
