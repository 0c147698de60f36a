"""A table's TOML file. docs/tables.md describes the format."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pcbench.bench.jobs import parse_p
from pcbench.errors import InputError
from pcbench.instances.files import read_text
from pcbench.instances.source import expand
from pcbench.published.optima import printed_rows
from pcbench.tables.cells import SHOWN
from pcbench.tables.toml_fields import Fields

FORMAT_VERSION = 1
BUDGETS = ("laptop", "paper")
SUMMARIES = ("maximum", "average", "cv")

SOURCE_KEYS: dict[str, type] = {
    "rounding": str,
    "truncate_coordinates": bool,
    "weights": str,
    "deviations": str,
    "attributes": str,
    "sites": str,
    "open": str,
}
_SETTING_KEYS = SOURCE_KEYS | {
    "problem": str,
    "solver": str,
    "time_limit": float,
    "subproblem_limit": float,
    "memory_limit": str,
    "reduce": bool,
    "tolerance": float,
    "seed": int,
    "threads": int,
    "instance_seed": int,
    "allocation": str,
    "gamma": float,
    "robust_model": str,
    "self_assignment": bool,
    "parameters": dict,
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
    summary: tuple[str, ...]
    laptop_core_minutes: float | None
    settings: Settings
    rows: list[RowSpec]
    runs: dict[str, tuple[str, Settings]]
    columns: list[Column]
    claims: list[Claim]
    differences: list[Difference]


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
    try:
        values = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, InputError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    return _config(Fields(values, str(path)), path)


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
        printed=_printed(top),
        printed_on=top.take("printed_on", str, ""),
        not_comparable=top.take("not_comparable", str, None),
        summary=top.texts("summary"),
        laptop_core_minutes=top.take("laptop_core_minutes", float, None),
        settings=_settings(top.table("settings")),
        rows=[row for fields in top.tables("rows") for row in _rows(fields, path.parent)],
        runs=runs,
        columns=[_column(fields) for fields in top.tables("columns")] or _default_columns(runs),
        claims=[_claim(fields) for fields in top.tables("claims")],
        differences=[_difference(fields) for fields in top.tables("differences")],
    )
    top.finish()
    _check_references(config, top.place)
    _anchor_files(config, path.parent)
    return config


def _beside(algorithm: str, base: Path) -> str:
    is_file = ".py" in algorithm and (base / algorithm.partition(":")[0]).is_file()
    return str(base / algorithm) if is_file else algorithm


def _anchor_files(config: Config, base: Path) -> None:
    """A file that the config names is looked for beside it first."""
    everywhere = [
        config.settings,
        *(row.settings for row in config.rows),
        *(own for _, own in config.runs.values()),
    ]
    for settings in (each for by_budget in everywhere for each in by_budget.values()):
        for key in {"attributes", "sites"} & settings.keys():
            if (base / settings[key]).is_file():
                settings[key] = str(base / settings[key])


def _printed(top: Fields) -> list[dict[str, str]]:
    name = top.take("printed", str, None)
    try:
        return [] if name is None else printed_rows(Path(name).name)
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
    if column.show not in (None, *SHOWN) and not str(column.show).startswith(
        ("details.", "options.")
    ):
        raise InputError(
            f"{fields.place}: `show` must be details.X, options.X or one of {', '.join(SHOWN)}"
        )
    return column


def _default_columns(runs: dict[str, Any]) -> list[Column]:
    times = (Column(f"{name} s", "seconds", name, (), False) for name in runs)
    return [Column("Opt", "bounds", None, (), False), *times]


def _claim(fields: Fields) -> Claim:
    name, optimum = fields.take("name", str, "Opt"), fields.texts("optimum")
    claim = Claim(name, optimum + fields.texts("lower"), optimum + fields.texts("upper"))
    fields.finish()
    return claim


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
    used = {name for column in config.columns for name in column.printed}
    used |= {name for claim in config.claims for name in claim.lower + claim.upper}
    if config.printed and (missing := used - config.printed[0].keys()):
        raise InputError(f"{place}: the printed figures have no column {min(missing)!r}")
