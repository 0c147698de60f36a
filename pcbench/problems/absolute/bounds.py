"""The bounds of Calik (2013), section 5.2."""

import numpy as np

from pcbench.arrays import Ints
from pcbench.problems.absolute.task import Point, Task
from pcbench.runs.run import Run


def start_from_nodes(task: Task, vertex_run: Run) -> None:
    """UB_A and LB_A, from a run on the vertex problem."""
    if vertex_run.solution is not None:
        nodes = [
            node for node in vertex_run.solution.centers if node not in task.instance.open_sites
        ]
        center = task.offer([Point(node, node) for node in nodes])[1]
        task.offer(
            [_tree_center(task, node, np.flatnonzero(center == k)) for k, node in enumerate(nodes)]
        )
    task.prove_half(vertex_run.lower)
    task.run.note("vertex_radius", vertex_run.upper)
    task.run.note("start_upper", task.run.upper)
    task.run.checkpoint()


def _tree_center(task: Task, root: int, clients: Ints) -> Point:
    """The best point of the shortest-path tree that joins a center to its clients.

    It lies on the path to the worst client: walk that until the clients ahead are no worse off.
    """
    weights = np.array([float(weight) for weight in task.class_weights])[task.weight_class[clients]]
    if not len(clients):
        return Point(root, root)
    goal = int(clients[(weights * task.paths[clients, root]).argmax()])
    tails, heads = np.append(task.edges, task.edges[:, ::-1], axis=0).T
    lengths, node = np.tile(task.lengths, 2), root
    while True:
        onward = (task.paths[node, tails] == 0) & (
            lengths + task.paths[goal, heads] == task.paths[goal, node]
        )
        if not onward.any():
            return Point(node, node)
        edge = onward.argmax()
        k, m, length = int(tails[edge]), int(heads[edge]), int(lengths[edge])
        ahead = task.paths[clients, m] + length == task.paths[clients, k]
        point = task.place(k, m, length, clients[~ahead], clients[ahead])
        if point.offset < length:
            return point
        node = m
