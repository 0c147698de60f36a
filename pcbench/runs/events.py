"""What an algorithm reports as it goes. A Result is made from these alone, so a run that is
ended from outside loses nothing that it had found."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from pcbench.arrays import Floats, Ints
from pcbench.refutation import Refutation
from pcbench.runs.route import Route
from pcbench.runs.usage import Usage
from pcbench.work import Work


class EdgePoint(NamedTuple):
    """A point on the edge between two nodes, at an exact distance from the first."""

    edge: tuple[int, int]
    offset: Fraction


class Share(NamedTuple):
    """The part of a client's demand that a site serves."""

    client: int
    site: int
    share: float = 1.0


@dataclass(frozen=True)
class Shares:
    """As arrays of clients, sites and shares, which a worker sends far faster."""

    columns: tuple[Ints, Ints, Floats]

    def __iter__(self) -> Iterator[Share]:
        return map(Share, *(each.tolist() for each in self.columns))


@dataclass(frozen=True)
class Solution:
    centers: tuple[Any, ...]
    """Site indices from 0, or for the absolute problem EdgePoints."""
    assignment: Iterable[Share] | None = None
    """None when every client goes to its nearest center."""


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
class Proof:
    """What --proof keeps: that no p centers serve every client for less than `bound`."""

    bound: float | Fraction
    refutation: Refutation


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
    proof: Proof | None = None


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


@dataclass(frozen=True)
class ProofProgress:
    """An estimate of how far the proof of the incumbent is."""

    share_done: float
    seconds_left: float
    """Processor time, which several threads or workers share."""


@dataclass(frozen=True)
class Resumed:
    """The run goes on from a checkpoint, which earlier runs took this long to reach."""

    seconds: float


@dataclass(frozen=True)
class Claim:
    """A lower bound on a plug-in's word. Infinity says that the instance is infeasible."""

    value: float


@dataclass(frozen=True)
class Doubt:
    """Why a gap may be left although the search has ended."""

    reason: str


@dataclass(frozen=True)
class Remark:
    """What the user should know, however the run ends."""

    text: str


@dataclass(frozen=True)
class Effort:
    """What the solvers did in all. A run that is ended from outside has none."""

    work: Work
    statistics: Mapping[str, float]


@dataclass(frozen=True)
class OwnFigures:
    """The numbers that a plug-in gives of itself. They replace earlier ones of the same names."""

    statistics: Mapping[str, float]


@dataclass(frozen=True)
class Compiling:
    """The run waits for kernels that are not in the cache yet."""


Event = (
    Incumbent
    | Bound
    | Subproblem
    | Note
    | ProofProgress
    | Resumed
    | Claim
    | Doubt
    | Remark
    | Effort
    | OwnFigures
    | Usage
    | Compiling
    | Route
)
