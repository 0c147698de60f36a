"""Solve the plain p-center problem inside a run on a related one."""

from collections.abc import Callable
from contextlib import suppress

from pcbench.instances.instance import Instance
from pcbench.problems.center.task import Task, prepare
from pcbench.runs.run import Finished, Run


def solve_center(instance: Instance, part: Run, algorithm: Callable[[Task], None]) -> Run:
    with suppress(Finished):
        algorithm(prepare(instance, part))
    return part
