"""Read a table's TOML file into a Config. docs/own-table.md describes the format."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pcbench.bench.ranges import parse_p
from pcbench.errors import InputError, about, did_you_mean
from pcbench.instances.readers.files import read_text
from pcbench.instances.suites import members_of
from pcbench.published.printed import printed_rows, users_printed_rows
from pcbench.tables.cells import INCREASE
from pcbench.tables.config import Claim, Config, RowSpec, RunSpec, SolverSpec
from pcbench.tables.names import built_in, folder
from pcbench.tables.schema import (
    ALL_KEYS,
    FORMAT_VERSION,
    Column,
    RowsEntry,
    TableFile,
    check_shown,
)

_SHARED_BY_RUNS_OF = "settings", "solvers", "quick", "rows", "runs"


def read_config(name: str) -> Config:
    """Return the table with this built-in id, or in the TOML file with this path."""
    path = folder() / f"{name.lower()}.toml" if name.lower() in built_in() else Path(name)
    if not path.is_file():
        raise InputError(f"{name}: no such table or file; the tables are {', '.join(built_in())}")
    with about(path):
        config = _config(_validated(_toml(path)), path)
        _check_references(config)
    _anchor_files(config, path.parent)
    return config


def _toml(path: Path) -> dict[str, Any]:
    try:
        values = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(str(error)) from None
    if (other := values.pop("runs_of", None)) is None:
        return values
    if other not in built_in():
        raise InputError(f"`runs_of` must be one of the tables, not {other!r}")
    theirs = _toml(folder() / f"{other}.toml")
    return {key: theirs[key] for key in _SHARED_BY_RUNS_OF if key in theirs} | values


def _validated(values: dict[str, Any]) -> TableFile:
    version = values.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"it has format version {version}; upgrade pcbench to read it")
    try:
        return TableFile.model_validate(values)
    except ValidationError as errors:
        # A misspelt key also makes a missing one, and is the more useful of the two to name.
        error = min(errors.errors(), key=lambda each: each["type"] != "extra_forbidden")
    *place, key = (part + 1 if isinstance(part, int) else part for part in error["loc"])
    if error["type"] == "extra_forbidden":
        cause = f"unknown key `{key}`{did_you_mean(str(key), ALL_KEYS)}"
    else:
        place.append(key)
        cause = error["msg"].removeprefix("Value error, ")
        if not isinstance(error["input"], dict):
            cause += f", not {error['input']!r}"
    raise InputError(": ".join(filter(None, [".".join(map(str, place)), cause])))


def _config(file: TableFile, path: Path) -> Config:
    base = path.parent
    runs = {
        name: RunSpec(
            _beside(run.algorithm or name, base), run.label or name, run.solvers, run.by_budget()
        )
        for name, run in file.runs.items()
    }
    rows = []
    for number, entry in enumerate(file.rows, start=1):
        with about(f"rows.{number}"):
            rows += _rows(entry, base)
    minutes = {"laptop": file.usual_core_minutes, "quick": file.quick_core_minutes}
    return Config(
        id=path.stem,
        title=file.title or path.stem,
        analysis=file.analysis,
        notes=file.notes,
        legend=file.legend,
        remark=file.remark,
        printed=_printed(file.printed, base) or [],
        printed_on=file.printed_on,
        not_comparable=file.not_comparable,
        arithmetic=file.arithmetic,
        summary=file.summary,
        laptop_core_minutes=file.laptop_core_minutes,
        usual_core_minutes={budget: each for budget, each in minutes.items() if each is not None},
        quick=file.quick,
        solvers={
            name: SolverSpec(own.budgets, own.by_budget()) for name, own in file.solvers.items()
        },
        settings=file.settings.by_budget(),
        rows=rows,
        runs=runs,
        columns=file.columns or _default_columns(runs),
        claims=[
            Claim(
                claim.name,
                claim.optimum + claim.lower,
                claim.optimum + claim.upper,
                _printed(claim.printed, base),
            )
            for claim in file.claims
        ],
        differences=file.differences,
        findings=file.findings,
    )


def _beside(algorithm: str, base: Path) -> str:
    """Return the algorithm's name, with the config's folder if it is a plug-in that lies there."""
    is_file = ".py" in algorithm and (base / algorithm.partition(":")[0]).is_file()
    return str(base / algorithm) if is_file else algorithm


def _all_settings(config: Config) -> list[dict[str, Any]]:
    parts: list[Any] = [config, *config.solvers.values(), *config.rows, *config.runs.values()]
    return [each for part in parts for each in part.settings.values()]


def _anchor_files(config: Config, base: Path) -> None:
    """Point the settings that name a file to the one beside the config, if there is one."""
    for settings in _all_settings(config):
        for key in {"attributes", "sites", "open"} & settings.keys():
            if (base / settings[key]).is_file():
                settings[key] = str(base / settings[key])


def _printed(name: str | None, base: Path) -> list[dict[str, str]] | None:
    """Return the printed figures in a CSV file of the user's, or the built-in ones of this name."""
    if name is None:
        return None
    for path in base / name, Path(name):
        if path.suffix and path.is_file():
            return users_printed_rows(path)
    try:
        return printed_rows(Path(name).name)
    except (OSError, ValueError):
        raise InputError(f"`printed`: {name!r} is neither a file nor a paper's table") from None


def _rows(entry: RowsEntry, base: Path) -> list[RowSpec]:
    text = ",".join(map(str, entry.p)) if isinstance(entry.p, list) else str(entry.p)
    ps = None if entry.p is None else parse_p(text)
    rows = []
    for member in (each for spec in entry.instances for each in members_of(spec, ps)):
        spec = str(base / member.name) if (base / member.name).is_file() else member.name
        settings = {budget: member.loading | own for budget, own in entry.by_budget().items()}
        own_ps: Sequence[Any] = member.ps or [None]
        rows += [RowSpec(spec, p, settings, entry.details) for p in own_ps]
    return rows


def _default_columns(runs: dict[str, RunSpec]) -> list[Column]:
    times = (Column(header=f"{name} s", show="seconds", run=name) for name in runs)
    return [Column(header="Opt", show="bounds"), *times]


def _check_references(config: Config) -> None:
    """Raise InputError unless every name in the config is of a run, solver or column it has."""
    if bool(config.rows) != bool(config.runs) or not (config.rows or config.analysis):
        raise InputError("it needs at least one [[rows]] with instances, and one [runs.NAME]")
    for name, run in config.runs.items():
        if unknown := set(run.solvers) - config.solvers.keys():
            raise InputError(f"runs.{name}: `solvers` names no [solvers.{min(unknown)}]")
    for column in config.columns:
        if column.run is not None and column.run not in config.runs:
            raise InputError(f"column {column.header!r} names no run: {column.run!r}")
    for number, finding in enumerate(() if config.analysis else config.findings, start=1):
        try:
            check_shown("" if finding.show == INCREASE else finding.show)
        except ValueError as error:
            raise InputError(f"findings.{number}.show: {error}") from None
        if not finding.runs or not {*finding.runs, *finding.than} <= config.runs.keys():
            raise InputError(f"findings.{number}: `runs` and `than` must name its runs")
    for settings in _all_settings(config):
        if unknown := set(settings.get("skip", ())) - config.runs.keys():
            raise InputError(f"`skip` names no run: {min(unknown)!r}")
    used = [(each.elsewhere or config.printed, each.lower + each.upper) for each in config.claims]
    for column in config.columns:
        marks = (column.printed_proved,) if column.printed_proved else ()
        used.append((config.printed, column.printed + column.printed_range + marks))
    for printed, names in used:
        if printed and (missing := [name for name in names if name.lower() not in printed[0]]):
            raise InputError(
                f"the printed figures have no column {missing[0]!r}, only {', '.join(printed[0])}"
            )
