"""From an instance to a ranked list of designs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pcbench.instances.instance import Instance
from pcbench.planning.cheapest import cheapest_within
from pcbench.planning.dea import Assessment, assess
from pcbench.planning.design import Design, Economics
from pcbench.planning.sweep import sweep
from pcbench.runs.options import Options
from pcbench.solving.result import Result


@dataclass(frozen=True)
class Alternative:
    p: int
    result: Result
    design: Design | None
    assessment: Assessment | None = None
    rank: int | None = None


def make_plan(
    instance: Instance,
    ps: Sequence[int],
    strategy: str,
    options: Options,
    on_done: Callable[[Alternative], None] = lambda alternative: None,
    on_interrupt: Callable[[int, Result], None] = lambda p, result: None,
) -> list[Alternative]:
    """Return the cheapest optimal design for each p, ranked.

    `on_done` gets each as it is found. After Ctrl-C, `on_interrupt` gets the best of the p in hand.
    """
    economics, alternatives = Economics(instance), []
    for p, result in sweep(instance, ps, strategy, options, on_interrupt):
        design = None
        try:
            if result.objective is not None:
                design = cheapest_within(economics, p, np.array(result.centers), options.time_limit)
        except KeyboardInterrupt:
            on_interrupt(p, result)
            raise
        alternatives.append(Alternative(p, result, design))
        on_done(alternatives[-1])
    return ranked(alternatives)


def ranked(alternatives: list[Alternative]) -> list[Alternative]:
    """Return the alternatives in the order of p, each with its assessment and rank.

    As Shih does, leave out a p at which a service index is zero: it would win on that alone.
    If that leaves too few, compare all with a positive radius, on the indices that none has zero.
    """
    alternatives = sorted(alternatives, key=lambda alternative: alternative.p)
    designs = {each.p: each.design.indices for each in alternatives if each.design is not None}
    compared = {p: indices for p, indices in designs.items() if indices[:5].all()}
    if len(compared) < 2:
        compared = {p: indices for p, indices in designs.items() if indices[0]}
    if not compared:
        return alternatives
    table = np.array(list(compared.values()))
    table[:, :5] *= table[:, :5].all(axis=0)
    assessments = dict(zip(compared, assess(table), strict=True))
    ranks = rank_by_pi(assessments)
    return [replace(a, assessment=assessments.get(a.p), rank=ranks.get(a.p)) for a in alternatives]


def rank_by_pi(assessments: dict[int, Assessment]) -> dict[int, int]:
    scores = {p: round(each.pi, 6) for p, each in assessments.items() if each.pi is not None}
    return {p: rank for rank, p in enumerate(sorted(scores, key=lambda p: (scores[p], p)), start=1)}
