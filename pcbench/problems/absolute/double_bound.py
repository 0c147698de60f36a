"""The absolute p-center by DBR2, from Calik (2013), chapter 5."""

from fractions import Fraction

import numpy as np

from pcbench.arrays import Ints
from pcbench.cover.bits import pack, transpose
from pcbench.cover.distinct import reduce_many_sites
from pcbench.cover.models import set_cover
from pcbench.instances.distances.base import pieces
from pcbench.problems.absolute.bounds import start_from_nodes
from pcbench.problems.absolute.codes import encode, exactly
from pcbench.problems.absolute.intersections import intersection_points
from pcbench.problems.absolute.task import Point, Task
from pcbench.problems.center import double_bound as vertex
from pcbench.problems.center.nested import solve_center
from pcbench.search.bracket import Bracket, Reply
from pcbench.search.levels import check_model_size
from pcbench.search.question import CoverQuestion, solver_for


def dbr2(task: Task) -> None:
    """Solve the vertex problem for UB_A and LB_A, list the intersection points between them, and
    run DBR2 with those and the nodes as sites. The model at each radius is the set cover P_h."""
    run = task.run
    start_from_nodes(
        task,
        solve_center(
            task.instance, run.part(parameters={"bounds": "quick"}, proof=False), vertex.dbr2
        ),
    )
    between, radii = intersection_points(task)
    run.note("intersection_points", len(between))
    in_order = sorted(radii | _node_radii(task) | (set() if task.best is None else {task.best}))
    # Of radii that are one float, the largest is asked and the least is proved.
    exact, least = (
        {task.in_units(each): each for each in order} for order in (in_order, in_order[::-1])
    )
    run.note("preprocess_seconds", run.elapsed)

    points = [Point(node, node) for node in range(task.n)] + between
    check_model_size(task.n * len(points) // 100)
    k, m, length = np.array([point[:3] for point in points]).T
    offsets: dict[Fraction, int] = {}
    offset_of = np.array([offsets.setdefault(point.offset, len(offsets)) for point in points])

    def offer(sites: Ints) -> None:
        task.offer([points[site] for site in sites])

    solver = solver_for(run, set_cover)
    cover = CoverQuestion(run, "set_cover", solver, len(points), task.p, offer, reduce_many_sites)

    def question(radius: float) -> Reply:
        reaches = task.reaches(exact[radius], strictly=False)
        codes, unit = encode([*reaches, *map(exactly, offsets)])
        if unit * 4 * task.beyond >= 2**63:
            raise OverflowError("too many distinct points for exact arithmetic; try `auto`")
        reach, offset = codes[task.weight_class], codes[len(reaches) + offset_of]
        clients = np.flatnonzero(task.unserved_by_open_sites(reach, unit))
        # Past the longest edge all values compare alike, so they fit in a few bits.
        longest = int(length.max()) * unit
        small = np.min_scalar_type(-longest - 1)
        spare = np.clip(reach[clients] - task.paths[:, clients] * unit, -1, longest)
        spare = spare.astype(small, order="C")
        from_k, from_m = (each.astype(small)[:, None] for each in (offset, length * unit - offset))
        by_site = [
            pack((from_k[some] <= spare[k[some]]) | (from_m[some] <= spare[m[some]]))
            for some in pieces(len(points), len(clients))
        ]
        reply = cover.ask(radius, transpose(np.vstack(by_site), len(clients)))
        return Reply(reply.verdict, reply.refutation and reply.refutation.among(clients))

    search = Bracket(
        run, np.array(list(exact)), question, lambda bound, why: task.refute(least.get(bound), why)
    )
    run.note("radii", len(search.radii))
    search.narrow(vertex.half_and_below_top)


def _node_radii(task: Task) -> set[Fraction]:
    radii: set[Fraction] = set()
    for index, weight in enumerate(task.class_weights):
        paths = np.unique(task.paths[task.weight_class == index])
        wanted = (paths < task.beyond) & (
            paths * task.in_units(weight) <= task.run.upper * (1 + 1e-9)
        )
        radii.update(weight * path for path in paths[wanted].tolist())
    return radii
