"""A search and a lower bound take turns, until they stall and a proof is worth a try."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Protocol

from pcbench.limits import memory_shortfall
from pcbench.runs.run import Finished, Run
from pcbench.work import counting_along


@dataclass(frozen=True)
class TurnTuning:
    bound_share: float = 0.3  # of the search's work; the bound levels off the sooner of the two
    least_gain: float = 0.05  # of the gap; what closes less does not count as progress
    patience: float = 30  # times the work up to the last gain, while a proof is far off
    last_patience: float = 3  # the same once the gap is small, or no proof would fit
    small_gap: float = 0.04  # relative; below it a proof often succeeds
    near_gap: float = 0.0  # relative; below it a proof is in reach, and a better bound no help
    near_gain: float = 0.3  # of the gap: what counts as progress there
    near_patience: float = 1.5  # times the work up to the last such gain
    work_per_pair: float = 30  # that the proof would hold: no less than setting it up costs
    bytes_per_pair: float = 4  # of the proof: its bitsets and the costs between the bounds
    work_without_proof: float = 1e11  # before a run with no time limit and no room gives up


NO_MORE_TURNS = 2**62
"""The work that a bound reports when it has nothing more to give."""


class Method(Protocol):
    @property
    def work(self) -> int: ...

    def step(self) -> None: ...


def take_turns(
    run: Run,
    bound: Method,
    searches: Sequence[Method],
    proof_pairs: Callable[[], int],
    tuning: TurnTuning,
) -> None:
    """Each search past the first has a thread to itself. Returns only if a proof is to follow."""
    search, *others = searches
    share = 1 if others else tuning.bound_share
    stall, stop = _Stall(run, tuning), threading.Event()

    def work_done() -> int:
        return search.work + (bound.work if bound.work < NO_MORE_TURNS else 0)

    def search_alone(other: Method) -> None:
        while not stop.is_set():
            other.step()

    with ThreadPoolExecutor(len(searches), initializer=counting_along()) as pool:
        running = [pool.submit(search_alone, other) for other in others]
        try:
            while not run.finished and not stall.after(work_done(), proof_pairs()):
                if any(each.done() for each in running):  # by an error, which is raised below
                    break
                (bound if bound.work < share * search.work else search).step()
        finally:
            stop.set()
        for each in running:
            each.result()
    run.checkpoint()
    if not run.proof_fits(tuning.bytes_per_pair * proof_pairs()):
        raise Finished


@dataclass
class _Stall:
    run: Run
    tuning: TurnTuning
    gap: float = math.inf
    work_at_last_gain: int = 0

    def after(self, work: int, proof_pairs: int) -> bool:
        run, tuning = self.run, self.tuning
        gap = 1 - run.lower / (run.upper or 1)
        least_gain, patience = tuning.least_gain, tuning.patience
        if gap < tuning.near_gap:
            least_gain, patience = tuning.near_gain, tuning.near_patience
        elif gap < tuning.small_gap:
            patience = tuning.last_patience
        if gap < (1 - least_gain) * self.gap:
            self.gap, self.work_at_last_gain = gap, work
        least_work = tuning.work_per_pair * proof_pairs
        if memory_shortfall(tuning.bytes_per_pair * proof_pairs):
            patience = tuning.last_patience
            least_work = math.inf if run.options.time_limit else tuning.work_without_proof
        return work > max(least_work, patience * self.work_at_last_gain)
