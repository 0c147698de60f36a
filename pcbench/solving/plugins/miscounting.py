"""Evidence that a program numbers its sites from 0, although they were read from 1.

Its answer is then poor as it was read, and good once each site is moved up by one. A poor answer
may gain from that by luck, so the moved answer is ranked among random ones.
"""

import math
import time
from collections.abc import Sequence

import numpy as np

from pcbench.errors import WrongSolution
from pcbench.instances.instance import Instance
from pcbench.runs.events import Solution
from pcbench.runs.run import Run
from pcbench.solving import registry

_LEAST_GAIN = 0.02  # relative; less is not worth the draws
_DRAWS = 999
_MOST_SECONDS = 1.0  # for the draws, after the run's clock has stopped


def note_the_gain_of_a_shift(instance: Instance, run: Run, sites: Sequence[int]) -> None:
    """Note `shifted_objective` if these sites are better when each is moved up by one, and in
    `shifted_chance` the share of random choices that are as good."""

    def worth(chosen: Sequence[int]) -> float:
        try:
            return registry.evaluator(run.options)(instance, run.options, Solution(tuple(chosen)))
        except WrongSolution:
            return math.inf

    if max(sites) + 1 >= instance.site_count:
        return
    if not (shifted := worth([site + 1 for site in sites])) < (1 - _LEAST_GAIN) * worth(sites):
        return
    rng, end = np.random.default_rng(0), time.perf_counter() + _MOST_SECONDS
    as_good: list[bool] = []
    while len(as_good) < _DRAWS and time.perf_counter() < end:
        drawn = rng.choice(instance.site_count, len(sites), replace=False)
        as_good.append(worth(drawn.tolist()) <= shifted)
    run.note("shifted_objective", shifted)
    run.note("shifted_chance", (1 + sum(as_good)) / (1 + len(as_good)))
