"""What a table is made of. docs/own-table.md describes the format."""

from dataclasses import dataclass, field
from typing import Any

BUDGETS = ("quick", "laptop", "paper")
SUMMARIES = ("maximum", "average", "cv")

Settings = dict[str, dict[str, Any]]
"""The options of `pcbench run`, for each budget."""


@dataclass(frozen=True)
class RowSpec:
    spec: str
    p: Any
    settings: Settings


@dataclass(frozen=True)
class RunSpec:
    algorithm: str
    label: str
    solvers: tuple[str, ...]
    """Those of the table's that it runs on. None named means all."""
    settings: Settings


@dataclass(frozen=True)
class SolverSpec:
    budgets: tuple[str, ...]
    settings: Settings


@dataclass(frozen=True)
class Column:
    header: str
    show: str | None
    run: str | None
    printed: tuple[str, ...]
    must_equal: bool
    printed_summary: dict[str, str]


@dataclass(frozen=True)
class Claim:
    """The printed columns that bound the optimum. In each list, the first that is filled counts."""

    name: str
    lower: tuple[str, ...]
    upper: tuple[str, ...]
    elsewhere: list[dict[str, str]] | None = None
    """The rows of another table that has those columns, for the same instances."""


@dataclass(frozen=True)
class Finding:
    """A conclusion of the paper, as a test: `show` is less for `runs` on `rows` than for `than` on
    `than_rows`, or else is at most `at_most`."""

    claim: str
    show: str
    runs: tuple[str, ...]
    rows: str
    than: tuple[str, ...]
    than_rows: str | None
    at_most: float | None
    share: float | None
    """Of the rows, on which that must be so. None compares the statistic."""
    statistic: str = "mean"
    factor: float = 1
    """How many times less it must be."""
    section: str | None = None
    """Of the paper, if the claim is a paper's."""
    cause: dict[str, str] = field(default_factory=dict)
    """Why it fails, by solver; under "" for any."""
    measure: str | None = None
    sides: tuple[str, ...] = ()
    """What to call the figure, and `rows` and `than_rows`."""


@dataclass(frozen=True)
class Difference:
    """A printed value that is known to be wrong. It excuses only the value that we expect."""

    instance: str
    p: int | None
    expected: float
    reason: str


@dataclass(frozen=True)
class Config:
    id: str
    title: str
    analysis: str | None
    notes: tuple[str, ...]
    printed: list[dict[str, str]]
    printed_on: str
    not_comparable: str | None
    arithmetic: bool
    """What is judged follows from printed figures alone."""
    summary: tuple[str, ...]
    laptop_core_minutes: float | None
    usual_core_minutes: float | None
    quick: tuple[str, ...]
    """The rows of the quick budget, as `--only` names them."""
    solvers: dict[str, SolverSpec]
    settings: Settings
    rows: list[RowSpec]
    runs: dict[str, RunSpec]
    columns: list[Column]
    claims: list[Claim]
    differences: list[Difference]
    findings: list[Finding]

    @property
    def methods(self) -> list[str]:
        """The runs that the table is about: all but those of `auto`."""
        return [name for name, run in self.runs.items() if run.algorithm != "auto"]
