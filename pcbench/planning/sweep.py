"""Solve the p-center problem for many p, passing bounds along (Shih, section 5)."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pcbench.instances.instance import Instance
from pcbench.runs.events import Event
from pcbench.runs.options import Options
from pcbench.runs.run import Finished, Run
from pcbench.solving import registry
from pcbench.solving.execute import build_matrices, preload, preload_for
from pcbench.solving.result import Result, conclude


def in_order(ps: Sequence[int], strategy: str) -> list[int]:
    """Rising p passes solutions on, falling p passes lower bounds, and alternating does both."""
    rising = sorted(ps)
    if strategy == "alternating":
        return [rising[k // 2 if k % 2 == 0 else -(k + 1) // 2] for k in range(len(rising))]
    return rising if strategy == "ascending" else rising[::-1]


def sweep(
    instance: Instance, ps: Sequence[int], strategy: str, options: Options
) -> Iterator[tuple[int, Result]]:
    """A solution for a smaller p is one for this p, and a bound for a larger p holds for it too."""
    prepare, algorithm = preload("center", options.algorithm)
    anonymous = replace(instance, name="", benchmark=None)
    solved: dict[int, Result] = {}
    for p in in_order(ps, strategy):
        own, events = registry.settle(instance, replace(options, p=p)), list[Event]()
        preload_for(instance, own)
        build_matrices(instance, registry.algorithm("center", own.algorithm).needs_matrix)
        run = Run(own, events.append)
        with suppress(Finished):
            task = prepare(anonymous, run)
            if smaller := [q for q in solved if q < p and solved[q].centers]:
                task.offer(np.array(solved[max(smaller)].centers))
            if larger := [q for q in solved if q > p]:
                bound = solved[min(larger)].lower_bound
                run.prove(np.inf if bound is None else bound)
            run.checkpoint()
            algorithm(task)
        solved[p] = conclude(instance, own, events, run.elapsed)
        yield p, solved[p]
