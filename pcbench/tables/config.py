"""A table's TOML file. docs/tables.md describes the format."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pcbench.bench.jobs import parse_p
from pcbench.declared import declared
from pcbench.errors import InputError
from pcbench.instances.loading import Loading
from pcbench.instances.readers.files import read_text
from pcbench.instances.source import expand
from pcbench.published.optima import printed_rows
from pcbench.runs.options import Options
from pcbench.tables.cells import INCREASE, SHOWN
from pcbench.tables.toml_fields import Fields

FORMAT_VERSION = 1
BUDGETS = ("laptop", "paper")
SUMMARIES = ("maximum", "average", "cv")

_SETTING_KEYS: dict[str, Any] = {
    **{name: each.kind for name, each in (declared(Loading) | declared(Options)).items()},
    **{"columns": (str, dict), "parameters": dict, "instance_seed": int, "skip": list},
}

Settings = dict[str, dict[str, Any]]
"""The options of `pcbench run`, for each budget."""


@dataclass(frozen=True)
class RowSpec:
    spec: str
    p: Any
    settings: Settings


@dataclass(frozen=True)
class Column:
    header: str
    show: str | None
    run: str | None
    printed: tuple[str, ...]
    must_equal: bool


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
    """Of the rows, on which that must be so. None compares the means."""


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
    settings: Settings
    rows: list[RowSpec]
    runs: dict[str, tuple[str, Settings]]
    columns: list[Column]
    claims: list[Claim]
    differences: list[Difference]
    findings: list[Finding]

    @property
    def methods(self) -> list[str]:
        """The runs that the table is about: all but those of `auto`."""
        return [name for name, (algorithm, _) in self.runs.items() if algorithm != "auto"]


def folder() -> Path:
    """Inside the installed package, or at the top of a checkout."""
    packaged = Path(__file__).with_name("configs")
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "configs"


def built_in() -> list[str]:
    def natural(name: str) -> list[str]:
        return [part.zfill(4) if part.isdigit() else part for part in re.split(r"(\d+)", name)]

    return sorted((path.stem for path in folder().glob("*.toml")), key=natural)


def read_config(name: str) -> Config:
    """A built-in table's id, or the path of a TOML file."""
    path = folder() / f"{name.lower()}.toml" if name.lower() in built_in() else Path(name)
    if not path.is_file():
        raise InputError(f"{name}: no such table or file; the tables are {', '.join(built_in())}")
    values = _toml(path)
    if (other := values.pop("runs_of", None)) is not None:
        if other not in built_in():
            raise InputError(f"{path}: `runs_of` must be one of the tables, not {other!r}")
        theirs = _toml(folder() / f"{other}.toml")
        values = {
            key: theirs[key] for key in ("settings", "rows", "runs") if key in theirs
        } | values
    return _config(Fields(values, str(path)), path)


def _toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, InputError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None


def _config(top: Fields, path: Path) -> Config:
    if (version := top.take("format_version", int, FORMAT_VERSION)) > FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}; upgrade pcbench to read it")
    runs = {
        name: (_beside(fields.take("algorithm", str, name), path.parent), _settings(fields))
        for name, fields in top.named_tables("runs").items()
    }
    config = Config(
        id=path.stem,
        title=top.take("title", str, path.stem),
        analysis=top.take("analysis", str, None),
        notes=top.texts("notes"),
        printed=_printed(top) or [],
        printed_on=top.take("printed_on", str, ""),
        not_comparable=top.take("not_comparable", str, None),
        arithmetic=top.take("arithmetic", bool, False),
        summary=top.texts("summary"),
        laptop_core_minutes=top.take("laptop_core_minutes", float, None),
        settings=_settings(top.table("settings")),
        rows=[row for fields in top.tables("rows") for row in _rows(fields, path.parent)],
        runs=runs,
        columns=[_column(fields) for fields in top.tables("columns")] or _default_columns(runs),
        claims=[_claim(fields) for fields in top.tables("claims")],
        differences=[_difference(fields) for fields in top.tables("differences")],
        findings=[_finding(fields) for fields in top.tables("findings")],
    )
    top.finish()
    _check_references(config, top.place)
    _anchor_files(config, path.parent)
    return config


def _beside(algorithm: str, base: Path) -> str:
    is_file = ".py" in algorithm and (base / algorithm.partition(":")[0]).is_file()
    return str(base / algorithm) if is_file else algorithm


def _all_settings(config: Config) -> list[dict[str, Any]]:
    rows, runs = (row.settings for row in config.rows), (own for _, own in config.runs.values())
    return [each for by_budget in (config.settings, *rows, *runs) for each in by_budget.values()]


def _anchor_files(config: Config, base: Path) -> None:
    """A file that the config names is looked for beside it first."""
    for settings in _all_settings(config):
        for key in {"attributes", "sites", "open"} & settings.keys():
            if (base / settings[key]).is_file():
                settings[key] = str(base / settings[key])


def _printed(top: Fields) -> list[dict[str, str]] | None:
    name = top.take("printed", str, None)
    try:
        return None if name is None else printed_rows(Path(name).name)
    except (OSError, ValueError):
        raise InputError(f"{top.place}: there are no printed figures named {name!r}") from None


def _settings(fields: Fields) -> Settings:
    common, settings = fields.present(_SETTING_KEYS), {}
    for budget in BUDGETS:
        own = fields.table(budget)
        settings[budget] = common | own.present(_SETTING_KEYS)
        own.finish()
    fields.finish()
    return settings


def _rows(fields: Fields, base: Path) -> list[RowSpec]:
    specs, p = fields.texts("instances"), fields.take("p", (str, int, list), None)
    settings = _settings(fields)
    try:
        text = ",".join(map(str, p)) if isinstance(p, list) else str(p)
        ps = [None] if p is None else parse_p(text)
        specs = tuple(name for spec in specs for name in expand(spec))
    except InputError as error:
        raise InputError(f"{fields.place}: {error}") from None
    beside_config = (str(base / spec) if (base / spec).is_file() else spec for spec in specs)
    return [RowSpec(spec, each, settings) for spec in beside_config for each in ps]


def _column(fields: Fields) -> Column:
    column = Column(
        header=fields.take("header", str),
        show=fields.take("show", str, None),
        run=fields.take("run", str, None),
        printed=fields.texts("printed"),
        must_equal=fields.take("must_equal", bool, False),
    )
    fields.finish()
    if column.show not in (None, INCREASE):
        _check_shown(str(column.show), fields.place)
    return column


def _check_shown(show: str, place: str) -> None:
    if show not in SHOWN and not show.startswith(("details.", "options.")):
        raise InputError(
            f"{place}: `show` must be details.X, options.X or one of {', '.join(SHOWN)}"
        )


def _default_columns(runs: dict[str, Any]) -> list[Column]:
    times = (Column(f"{name} s", "seconds", name, (), False) for name in runs)
    return [Column("Opt", "bounds", None, (), False), *times]


def _claim(fields: Fields) -> Claim:
    name, optimum = fields.take("name", str, "Opt"), fields.texts("optimum")
    lower, upper = optimum + fields.texts("lower"), optimum + fields.texts("upper")
    claim = Claim(name, lower, upper, _printed(fields))
    fields.finish()
    return claim


def _finding(fields: Fields) -> Finding:
    finding = Finding(
        claim=fields.take("claim", str),
        show=fields.take("show", str, "seconds"),
        runs=fields.texts("runs"),
        rows=fields.take("rows", str, ""),
        than=fields.texts("than"),
        than_rows=fields.take("than_rows", str, None),
        at_most=fields.take("at_most", float, None),
        share=fields.take("share", float, None),
    )
    fields.finish()
    if (finding.at_most is None) != bool(finding.than or finding.than_rows):
        raise InputError(f"{fields.place} needs `than` or `than_rows`, or else `at_most`")
    if not 0 < (1 if finding.share is None else finding.share) <= 1:
        raise InputError(f"{fields.place}: `share` must be above 0, and at most 1")
    return finding


def _difference(fields: Fields) -> Difference:
    row = fields.take("instance", str), fields.take("p", int, None)
    difference = Difference(*row, fields.take("expected", float), fields.take("reason", str))
    fields.finish()
    return difference


def _check_references(config: Config, place: str) -> None:
    if bool(config.rows) != bool(config.runs) or not (config.rows or config.analysis):
        raise InputError(f"{place} needs at least one [[rows]] with instances, and one [runs.NAME]")
    if wrong := set(config.summary) - set(SUMMARIES):
        raise InputError(
            f"{place}: the summary {min(wrong)!r} is not one of {', '.join(SUMMARIES)}"
        )
    for column in config.columns:
        if column.run is not None and column.run not in config.runs:
            raise InputError(f"{place}: column {column.header!r} names no run: {column.run!r}")
    for number, finding in enumerate(() if config.analysis else config.findings, start=1):
        _check_shown(finding.show, f"{place}: findings {number}")
        if not finding.runs or not {*finding.runs, *finding.than} <= config.runs.keys():
            raise InputError(f"{place}: findings {number}: `runs` and `than` must name its runs")
    for settings in _all_settings(config):
        if unknown := [name for name in settings.get("skip", ()) if name not in list(config.runs)]:
            raise InputError(f"{place}: `skip` names no run: {unknown[0]!r}")
    used = [(config.printed, column.printed) for column in config.columns]
    used += [(each.elsewhere or config.printed, each.lower + each.upper) for each in config.claims]
    for printed, names in used:
        if printed and (missing := set(names) - printed[0].keys()):
            raise InputError(f"{place}: the printed figures have no column {min(missing)!r}")
