"""The bracket over the distinct costs, with the covering question."""

from pcbench.cover.bits import pack
from pcbench.cover.models import CoverMethod
from pcbench.problems.center.task import Task
from pcbench.search.bracket import Bracket, Reply
from pcbench.search.question import ask_cover


def bracket(task: Task, method: CoverMethod) -> Bracket:
    def question(radius: float) -> Reply:
        bits = pack(task.costs.matrix <= radius)
        return ask_cover(task.run, method, radius, bits, task.costs.shape[1], task.p, task.offer)

    return Bracket(task.run, task.radii(), question)
