"""What a table is made of, once its file has been read."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Self

from pcbench.tables.schema import Column, Difference, Finding

Settings = dict[str, dict[str, Any]]
"""The options of `pcbench run`, for each budget."""


@dataclass(frozen=True)
class RowSpec:
    spec: str
    p: Any
    settings: Settings
    is_detail: bool = False
    """Whether the row serves only a finding, and is not one of the paper's."""


@dataclass(frozen=True)
class RunSpec:
    algorithm: str
    label: str
    solvers: tuple[str, ...]
    """The table's solvers that it runs on. None named means all."""
    settings: Settings


@dataclass(frozen=True)
class SolverSpec:
    budgets: tuple[str, ...]
    settings: Settings


@dataclass(frozen=True)
class Claim:
    """The printed columns that bound the optimum. In each list, the first that is filled counts."""

    name: str
    lower: tuple[str, ...]
    upper: tuple[str, ...]
    elsewhere: list[dict[str, str]] | None = None
    """The rows of another table that has those columns, for the same instances."""


@dataclass(frozen=True)
class Config:
    id: str
    title: str
    analysis: str | None
    notes: tuple[str, ...]
    legend: str
    remark: str
    """A sentence that follows the result."""
    """What a reader needs under the short form to understand its columns."""
    printed: list[dict[str, str]]
    printed_on: str
    not_comparable: str | None
    arithmetic: bool
    """Whether all that is judged follows from printed figures alone."""
    summary: tuple[str, ...]
    laptop_core_minutes: float | None
    usual_core_minutes: dict[str, float]
    """What the table usually adds to those before it, for each budget where that is known."""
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

    def with_only(self, methods: Collection[str]) -> Self:
        """Return the table with just the runs that have one of these names or algorithms, and
        without the columns and findings that need another."""
        runs = {
            name: run
            for name, run in self.runs.items()
            if name in methods or run.algorithm in methods
        }
        return replace(
            self,
            runs=runs,
            columns=[each for each in self.columns if each.run is None or each.run in runs],
            findings=[each for each in self.findings if {*each.runs, *each.than} <= runs.keys()],
        )
