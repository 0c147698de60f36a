"""What an absolute p-center algorithm is given. Lengths are whole multiples of 1 / scale."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pcbench.arrays import Bools, Ints
from pcbench.decimals import as_written
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.problems.absolute.codes import Number, encode, exactly
from pcbench.refutation import ByWeights, Refutation
from pcbench.runs.events import Bound, EdgePoint, Event, Incumbent, Proof, Solution
from pcbench.runs.run import Run
from pcbench.search.reachability import out_of_reach


class Point(NamedTuple):
    """On the edge from k to m. A node is the point with k = m and no length."""

    k: int
    m: int
    length: int = 0
    offset: Fraction = Fraction(0)


class Task:
    def __init__(self, instance: Instance, run: Run) -> None:
        network = instance.distances
        assert isinstance(network, Network) and network.scale is not None
        self.instance, self.run, self.scale = instance, run, int(network.scale)
        self.n = instance.n
        self.p = min(run.options.p, self.n) - len(instance.open_sites)
        self.open = [Point(node, node) for node in instance.open_sites]
        weights = np.ones(self.n) if instance.weights is None else instance.weights
        distinct, self.weight_class = np.unique(weights, return_inverse=True)
        self.class_weights = [as_written(weight) for weight in distinct]

        self._network = network
        self.beyond = int(network.scaled_lengths.astype(np.int64).sum()) + 1
        """Farther than any point that can be reached."""
        self._an_edge_at = {
            end: (end, other) for k, m in network.edges.tolist() for end, other in ((k, m), (m, k))
        }
        self.best_points: list[Point] = []
        """The centers of the best solution, without the sites that were open already."""
        self.best: Fraction | None = None
        """The incumbent's exact radius."""

    @cached_property
    def paths(self) -> Ints:
        paths = np.rint(self.instance.matrix * self.scale)
        return np.where(np.isinf(paths), 2 * self.beyond, paths).astype(np.int64)

    @cached_property
    def edges(self) -> Ints:
        """An edge that is no shortest path has no point better than one on that path."""
        edges, lengths = self._network.edges, self._network.scaled_lengths
        return np.asarray(edges[(lengths > 0) & (lengths <= self.paths[tuple(edges.T)])])

    @cached_property
    def lengths(self) -> Ints:
        return np.asarray(self.paths[tuple(self.edges.T)])

    def take_vertex(self, vertex: Event) -> None:
        """Without the matrix. A value is a shade high, so that the exact one can replace it."""
        if isinstance(vertex, Bound):
            self.prove_half(vertex.value)
            # Moving a center to the nearer end of its edge adds at most half the edge's length.
            detour = float(self.class_weights[-1]) * self._network.lengths.max(initial=0) / 2
            self.run.prove((vertex.value - detour * (1 + 1e-12)) * (1 - 1e-12))
        elif isinstance(vertex, Incumbent):
            centers = (self._edge_point(Point(node, node)) for node in vertex.solution.centers)
            self.run.offer(vertex.value * (1 + 1e-15), Solution(tuple(centers)))

    def prove_half(self, vertex_bound: float) -> None:
        """LB_A: moving a center to the nearer end of its edge at most doubles any distance."""
        # The vertex bound is a rounded product of weight and distance, so it may be a shade high.
        exact = self.scale == 1 and all(weight.denominator == 1 for weight in self.class_weights)
        self.run.prove(vertex_bound / 2 * (1 if exact else 1 - 1e-14))

    def in_units(self, radius: Fraction) -> float:
        return float(radius / self.scale)

    def refute(self, bound: Fraction | None, refutation: Refutation | None) -> None:
        """No p points serve every client for less than `bound`, or with None at all."""
        exact = math.inf if bound is None else bound / self.scale
        self.run.prove(float(exact), proof=Proof(exact, refutation) if refutation else None)

    def reaches(self, radius: Fraction | None, strictly: bool) -> list[Number]:
        """For each class of weight, how far its clients may be from a center."""
        anywhere = exactly(Fraction(self.beyond))
        return [
            anywhere
            if radius is None or radius >= weight * self.beyond
            else (radius / weight, -int(strictly) / weight)
            for weight in self.class_weights
        ]

    def place(self, k: int, m: int, length: int, via_k: Ints, via_m: Ints) -> Point:
        """The best point on an edge for these clients, which come in through k and through m."""
        left, right = self._farthest(via_k, k), self._farthest(via_m, m)
        if not left or not right:
            return Point(k, m, length, Fraction(length if right else 0))
        radius = max(
            max(v * w * (a + length + b) / (v + w), v * a, w * b) for v, a in left for w, b in right
        )
        return Point(k, m, length, min(Fraction(length), *(radius / v - a for v, a in left)))

    def _farthest(self, clients: Ints, node: int) -> list[tuple[Fraction, int]]:
        """(weight, distance) of those that no heavier client is as far as."""
        distances, classes = self.paths[clients, node], self.weight_class[clients]
        order = np.lexsort((-distances, -classes))
        record = np.maximum.accumulate(distances[order])
        leaders = order[np.diff(record, prepend=-1) > 0]
        found = ((self.class_weights[classes[k]], int(distances[k])) for k in leaders)
        return [(weight, distance) for weight, distance in found if weight]

    def offer(self, points: Sequence[Point]) -> tuple[list[Fraction | None], Ints]:
        """Submit centers. Returns each client's exact cost (None if unreachable) and its center."""
        points = [*points, *self.open]
        ways = [point.offset for point in points] + [
            point.length - point.offset for point in points
        ]
        codes, unit = encode([exactly(way) for way in ways])
        ends = [point.k for point in points] + [point.m for point in points]
        way = (self.paths[:, ends] * unit + codes).argmin(axis=1)
        to_end = self.paths[np.arange(self.n), np.array(ends)[way]]
        known: dict[tuple[int, int, int], Fraction | None] = {}
        for key in set(
            keys := list(
                zip(self.weight_class.tolist(), to_end.tolist(), way.tolist(), strict=True)
            )
        ):
            reachable = key[1] < self.beyond
            known[key] = self.class_weights[key[0]] * (key[1] + ways[key[2]]) if reachable else None
        if None not in known.values():
            self._submit(points, max(cost for cost in known.values() if cost is not None))
        return [known[key] for key in keys], way % len(points)

    def _submit(self, points: Sequence[Point], radius: Fraction) -> None:
        if self.best is None or radius < self.best:
            self.best = radius
            self.best_points = list(points[: len(points) - len(self.open)])
            centers = sorted({self._edge_point(point) for point in points})
            self.run.offer(self.in_units(radius), Solution(tuple(centers)), is_better=True)

    def _edge_point(self, point: Point) -> EdgePoint:
        if point.offset not in (0, point.length):
            return EdgePoint((point.k, point.m), point.offset / self.scale)
        node = point.m if point.offset else point.k
        return EdgePoint(self._an_edge_at.get(node, (node, node)), Fraction(0))

    def unserved_by_open_sites(self, reach: Ints, unit: int) -> Bools:
        """`reach` is each client's, as a code."""
        to_open = self.paths[:, [point.k for point in self.open]] * unit
        return np.asarray(~(to_open <= reach[:, None]).any(axis=1))


def prepare(instance: Instance, run: Run) -> Task:
    run.refute_if(out_of_reach(instance, run.options.p, run.route))
    task = Task(instance, run)
    if not task.p:
        worst = np.array([task.offer([])[0].index(task.best)])
        task.refute(task.best, ByWeights.equal(worst))
        run.checkpoint()
    return task
