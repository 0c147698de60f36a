"""The answer to "can `budget` sites cover every client?"."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from pcbench.arrays import Bools, Floats, Ints
from pcbench.refutation import Steps

_WEIGHT_UNIT = 2**30


class Verdict(StrEnum):
    YES = "feasible"
    NO = "infeasible"
    UNKNOWN = "unknown"
    NOT_FOUND = "not found"
    """A heuristic's failure, where UNKNOWN is a time-out."""


@dataclass(frozen=True)
class Answer:
    verdict: Verdict
    sites: Ints | None = None
    weights: Ints | None = None
    """With a NO: whole client weights of which no `budget` sites can cover the sum."""
    by: str | None = None
    """What gave the answer, where that was not the model that was asked."""
    steps: Steps | None = None
    """With a NO from branch and cut, if it was told to keep them."""


UNKNOWN = Answer(Verdict.UNKNOWN)
NO = Answer(Verdict.NO)


def refuting_weights(covers: Bools, duals: Floats, budget: int) -> Ints | None:
    """An LP's duals as whole weights, if in exact arithmetic they show that no cover exists."""
    weights = np.floor(np.clip(duals, 0, 1) * _WEIGHT_UNIT).astype(np.int64)
    used = np.flatnonzero(weights)
    heaviest = int((weights[used] @ covers[used]).max(initial=0))
    return weights if int(weights.sum()) > budget * heaviest else None
