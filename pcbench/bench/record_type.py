"""The fields of a run's record, as types. docs/records.md gives their meanings."""

from typing import Any, NotRequired, TypedDict

Label = int | str


class StoredShare(TypedDict):
    client: Label
    site: Label
    share: float


class StoredCertificate(TypedDict):
    bound: float | None
    clients: list[Label]
    weights: list[int]


class StoredProof(TypedDict):
    file: str
    bound: float | None
    bytes: int


class StoredSubproblem(TypedDict):
    method: str
    radius: float | None
    clients: int
    sites: int
    verdict: str
    seconds: float
    reduction_seconds: float


class Record(TypedDict):
    """A field that is not required is for some runs only, or newer than the first release."""

    format_version: int
    id: str
    instance: str
    problem: str
    algorithm: str
    solver: str | None
    route: NotRequired[str | None]
    n: int
    p: int | list[int] | None
    radius: NotRequired[float | None]
    open_sites: NotRequired[int]
    seed: int
    status: str
    objective: float | None
    lower_bound: float | None
    centers: list[Any]
    """Labels; or by the problem, points on edges or a list of labels for each type."""
    exact_offsets: NotRequired[list[str]]
    assignment: NotRequired[list[StoredShare]]
    seconds: float | None
    """None only for an imported result that has no time."""
    cpu_seconds: NotRequired[float | None]
    peak_mb: NotRequired[float | None]
    statistics: NotRequired[dict[str, float]]
    work: NotRequired[dict[str, float]]
    plugin: NotRequired[str]
    solver_plugin: NotRequired[str]
    claimed_lower_bound: NotRequired[float | None]
    claimed_infeasible: NotRequired[bool]
    imported: NotRequired[str]
    interrupted: NotRequired[bool]
    timed_out: bool
    details: dict[str, float]
    message: str | None
    certificate: StoredCertificate | None
    proof: NotRequired[StoredProof | None]
    subproblems: list[StoredSubproblem]
    trace: list[list[Any]]
    """Seconds, the lower bound, and the objective or None."""
    options: dict[str, Any]
    """The fields of `Options`."""
    source: dict[str, Any]
    """The fields of `Source`."""
    reading: NotRequired[str | None]
    read_as: NotRequired[dict[str, dict[str, Any]]]
    folder: NotRequired[str | None]
    checksum: str
    benchmark: str | None
    environment: dict[str, Any]
    digest: NotRequired[str]
