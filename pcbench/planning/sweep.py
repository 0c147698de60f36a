"""Solve the p-center problem for many p, passing bounds along (Shih, section 5)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from pcbench.instances.instance import Instance
from pcbench.problems.center.task import Task
from pcbench.runs.events import Bound, Event, Incumbent
from pcbench.runs.options import Options
from pcbench.solving.execute import execute
from pcbench.solving.result import Result, conclude
from pcbench.solving.settling import settle


def in_order(ps: Sequence[int], strategy: str) -> list[int]:
    """Rising p passes solutions on, falling p passes lower bounds, and alternating does both."""
    rising = sorted(ps)
    if strategy == "alternating":
        return [rising[k // 2 if k % 2 == 0 else -(k + 1) // 2] for k in range(len(rising))]
    return rising if strategy == "ascending" else rising[::-1]


def sweep(
    instance: Instance,
    ps: Sequence[int],
    strategy: str,
    options: Options,
    on_interrupt: Callable[[int, Result], None] = lambda p, result: None,
) -> Iterator[tuple[int, Result]]:
    """Yield each p with its result. After Ctrl-C, `on_interrupt` gets the best of the current p.

    A solution for a smaller p is one for this p, and a bound for a larger p holds for it too.
    """
    solved: dict[int, Result] = {}

    def pass_on(task: Task) -> None:
        p = task.run.options.p
        if smaller := [q for q in solved if q < p and solved[q].centers]:
            task.offer(np.array(solved[max(smaller)].centers))
        if larger := [q for q in solved if q > p]:
            bound = solved[min(larger)].lower_bound
            task.run.prove(np.inf if bound is None else bound)
        task.run.checkpoint()

    for p in in_order(ps, strategy):
        own, events = settle(instance, replace(options, p=p)), list[Event]()
        try:
            seconds = execute(instance, own, events.append, on_task=pass_on)
        except KeyboardInterrupt:
            if times := [event.at for event in events if isinstance(event, Incumbent | Bound)]:
                on_interrupt(p, conclude(instance, own, events, max(times)))
            raise
        solved[p] = conclude(instance, own, events, seconds)
        yield p, solved[p]
