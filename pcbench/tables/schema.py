"""The keys of a table's TOML file, as pydantic checks them. docs/own-table.md explains each."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    create_model,
    model_validator,
)

from pcbench.declared import declared
from pcbench.instances.loading import Loading
from pcbench.runs.options import Options
from pcbench.tables.cells import INCREASE, SHOWN

FORMAT_VERSION = 3
MOST_REPEATS = 1000

Budget = Literal["quick", "laptop", "paper"]
Summary = Literal["maximum", "average", "cv"]
Solver = Literal["cp-sat", "scip", "built-in"]


def _as_tuple(value: Any) -> Any:
    """Let one text stand for a list of one."""
    if isinstance(value, str):
        return (value,)
    return tuple(value) if isinstance(value, list) else value


def _by_key(value: Any) -> Any:
    """Let one text stand for a table that has it under the empty key."""
    return {"": value} if isinstance(value, str) else value


def check_shown(show: str) -> str:
    if show not in (*SHOWN, INCREASE) and not show.startswith(("details.", "error.", "options.")):
        raise ValueError(f"must be details.X, error.X, options.X or one of {', '.join(SHOWN)}")
    return show


_LIST = BeforeValidator(_as_tuple)
Texts = Annotated[tuple[str, ...], _LIST]


class Entry(BaseModel):
    """A table of keys in the file. A misspelt key is an error, and no text passes for a number."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class Column(Entry):
    """One column of our figures, of printed ones, or of both side by side."""

    header: str
    """Its name in CSV and in the details."""
    label: str | None = None
    """Its heading in the paper, where that differs."""
    group: str = ""
    """The paper's heading over it and its neighbours."""
    details: bool = False
    """Whether it is left out of the short form."""
    show: Annotated[str, AfterValidator(check_shown)] | None = None
    run: str | None = None
    printed: Texts = ()
    printed_range: Texts = ()
    """The printed columns of a lower and an upper bound that stand beside an unproved value."""
    printed_proved: str | None = None
    """A printed column that is blank where the paper marks this value as not proved."""
    must_equal: bool = False
    printed_summary: Annotated[dict[Summary | Literal[""], str], BeforeValidator(_by_key)] = {}


class Finding(Entry):
    """A claim, as a test: `show` is less for `runs` on `rows` than for `than` on `than_rows`, or
    else it is at most `at_most`."""

    claim: str
    show: str = "seconds"
    runs: Texts = ()
    rows: str = ""
    than: Texts = ()
    than_rows: str | None = None
    at_most: float | None = None
    share: Annotated[float, Field(gt=0, le=1)] | None = None
    """The share of the rows on which it must be so. Without one, the statistic decides."""
    statistic: Literal["mean", "cv"] = "mean"
    factor: float = Field(1, ge=1, allow_inf_nan=False)
    """How many times less it must be."""
    only_finished: bool = False
    """Whether to leave out the rows on which both of two compared runs time out."""
    solvers: Annotated[tuple[Solver, ...], _LIST] = ()
    """The table's solvers on which it is tested. None named means all."""
    section: str | None = None
    """Where the paper makes the claim."""
    cause: Annotated[dict[Solver | Literal[""], str], BeforeValidator(_by_key)] = {}
    """Why our runs reverse it, by solver; under "" for any solver."""
    measure: str | None = None
    """What to call the figure that `show` names."""
    sides: Texts = ()
    """What to call `rows` and `than_rows`."""

    @model_validator(mode="after")
    def _has_one_test(self) -> Self:
        if (self.at_most is None) != bool(self.than or self.than_rows):
            raise ValueError("needs `than` or `than_rows`, or else `at_most`")
        if len(self.sides) not in (0, 2):
            raise ValueError("`sides` must be two names")
        return self


class Difference(Entry):
    """A printed value that is known to be wrong. It excuses only the value that we expect."""

    instance: str
    p: int | None = None
    expected: float
    reason: str


class ClaimEntry(Entry):
    """The printed columns that give the optimum, or bounds on it."""

    name: str = "Opt"
    optimum: Texts = ()
    lower: Texts = ()
    upper: Texts = ()
    printed: str | None = None


_SETTING_TYPES: dict[str, Any] = {
    **{name: each.kind for name, each in (declared(Loading) | declared(Options)).items()},
    "columns": str | dict[str, Any],
    "parameters": dict[str, Any],
    "instance_seed": int,
    "skip": list[str],
    "repeat": Annotated[int, Field(ge=1, le=MOST_REPEATS)],
    "target": str | int | float,
}
_SETTING_FIELDS: dict[str, Any] = {name: (kind, None) for name, kind in _SETTING_TYPES.items()}
_Settings: Any = create_model("Settings", __base__=Entry, **_SETTING_FIELDS)


class SettingsEntry(_Settings):  # type: ignore[misc]
    """The options of `pcbench run`: for every budget, and under a budget's name for that one."""

    quick: _Settings = _Settings()
    laptop: _Settings = _Settings()
    paper: _Settings = _Settings()

    def by_budget(self) -> dict[str, dict[str, Any]]:
        """Return the options that are given for each budget. `quick` starts from `laptop`."""

        def given(entry: Any) -> dict[str, Any]:
            names = [name for name in _SETTING_TYPES if name in entry.model_fields_set]
            return {name: getattr(entry, name) for name in names}

        laptop = given(self) | given(self.laptop)
        return {
            "quick": laptop | given(self.quick),
            "laptop": laptop,
            "paper": given(self) | given(self.paper),
        }


class RowsEntry(SettingsEntry):
    instances: Texts = ()
    p: str | int | list[int | str] | None = None
    details: bool = False


class RunEntry(SettingsEntry):
    algorithm: str | None = None
    label: str | None = None
    solvers: Texts = ()


class SolverEntry(SettingsEntry):
    budgets: Annotated[tuple[Budget, ...], _LIST] = ("quick", "laptop", "paper")


class TableFile(Entry):
    format_version: int = FORMAT_VERSION
    title: str | None = None
    notes: Texts = ()
    legend: str = ""
    remark: str = ""
    analysis: str | None = None
    printed: str | None = None
    printed_on: str = ""
    not_comparable: str | None = None
    arithmetic: bool = False
    summary: Annotated[tuple[Summary, ...], _LIST] = ()
    laptop_core_minutes: float | None = None
    usual_core_minutes: float | None = None
    quick_core_minutes: float | None = None
    quick: Texts = ()
    settings: SettingsEntry = SettingsEntry()
    solvers: dict[Solver, SolverEntry] = {}
    rows: list[RowsEntry] = []
    runs: dict[str, RunEntry] = {}
    columns: list[Column] = []
    claims: list[ClaimEntry] = []
    differences: list[Difference] = []
    findings: list[Finding] = []


ALL_KEYS = sorted(
    {
        name
        for entry in (TableFile, Column, Finding, Difference, ClaimEntry, RowsEntry, RunEntry)
        for name in entry.model_fields
    }
)
