"""What an algorithm reports as it goes. A Result is made from these alone, so a run that is
ended from outside loses nothing that it had found."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Solution:
    centers: tuple[Any, ...]
    """Site indices from 0."""


@dataclass(frozen=True)
class Certificate:
    """Proves that the optimum is at least `bound`.

    Give each of `clients` its weight. No p sites together reach the total weight at a cost
    below `bound`, because p times the heaviest single site is less than the total.
    """

    bound: float
    clients: tuple[int, ...]
    weights: tuple[int, ...]


@dataclass(frozen=True)
class Incumbent:
    at: float
    value: float
    solution: Solution


@dataclass(frozen=True)
class Bound:
    """A proved lower bound. Infinity means that the instance is infeasible."""

    at: float
    value: float
    certificate: Certificate | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Subproblem:
    method: str
    radius: float | None
    clients: int
    sites: int
    verdict: str
    seconds: float
    reduction_seconds: float = 0.0


@dataclass(frozen=True)
class Note:
    """A figure that a paper's table has a column for, such as a starting bound."""

    name: str
    value: float


Event = Incumbent | Bound | Subproblem | Note
