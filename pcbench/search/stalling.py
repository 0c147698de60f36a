"""When a search gives way to a proof, and what it says if the proof would not fit in memory."""

import math

from pcbench.runs.run import Run

_LEAST_WORK_WITHOUT_PROOF = 10**11


def work_before_stalling(run: Run, usual: float, shortfall: str | None) -> float:
    """With no proof to turn to, the search has all of a time limit, or else a long turn."""
    if not shortfall:
        return usual
    return math.inf if run.options.time_limit else _LEAST_WORK_WITHOUT_PROOF


def doubt_for_memory(run: Run, shortfall: str) -> None:
    run.doubt(f"the bounds stopped moving, and a proof would take {shortfall}")
