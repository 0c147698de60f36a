"""Read a table's TOML file. docs/own-table.md describes the format."""

import math
import re
import tomllib
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from pcbench.bench.ranges import parse_p
from pcbench.declared import declared
from pcbench.errors import InputError
from pcbench.instances.loading import Loading
from pcbench.instances.readers.files import read_text
from pcbench.instances.suites import members_of
from pcbench.published.printed import printed_rows
from pcbench.runs.options import BUILT_IN, SOLVERS, Options
from pcbench.tables.cells import INCREASE, SHOWN
from pcbench.tables.config import (
    BUDGETS,
    SUMMARIES,
    Claim,
    Column,
    Config,
    Difference,
    Finding,
    RowSpec,
    RunSpec,
    Settings,
    SolverSpec,
)
from pcbench.tables.toml_fields import Fields

FORMAT_VERSION = 2
_MOST_REPEATS = 1000
CORE = ("1", "2", "3", *(f"4.{k}" for k in range(5, 13)))
"""The tables in which Shih and Calik compare the exact methods."""

_SETTING_KEYS: dict[str, Any] = {
    **{name: each.kind for name, each in (declared(Loading) | declared(Options)).items()},
    **{"columns": (str, dict), "parameters": dict, "instance_seed": int, "skip": list},
    "repeat": int,
    "target": (str, int, float),
}


def folder() -> Path:
    """Inside the installed package, or at the top of a checkout."""
    packaged = Path(__file__).with_name("configs")
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "configs"


def built_in() -> list[str]:
    def natural(name: str) -> list[str]:
        return [part.zfill(4) if part.isdigit() else part for part in re.split(r"(\d+)", name)]

    others = {path.stem for path in folder().glob("*.toml")} - set(CORE)
    return [*CORE, *sorted(others, key=natural)]


def table_names(ids: Sequence[str]) -> list[str]:
    groups = {"all": built_in(), "core": list(CORE)}
    return list(dict.fromkeys(name for each in ids for name in groups.get(each, [each])))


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
            key: theirs[key]
            for key in ("settings", "solvers", "quick", "rows", "runs")
            if key in theirs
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
        name: _run(name, fields, path.parent) for name, fields in top.named_tables("runs").items()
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
        usual_core_minutes=top.take("usual_core_minutes", float, None),
        quick=top.texts("quick"),
        solvers={name: _solver(name, own) for name, own in top.named_tables("solvers").items()},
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


def _run(name: str, fields: Fields, base: Path) -> RunSpec:
    algorithm = _beside(fields.take("algorithm", str, name), base)
    label, solvers = fields.take("label", str, name), fields.texts("solvers")
    return RunSpec(algorithm, label, solvers, _settings(fields))


def _solver(name: str, fields: Fields) -> SolverSpec:
    _check_among([name], (*SOLVERS, BUILT_IN), fields.place)
    budgets = fields.texts("budgets") or BUDGETS
    _check_among(budgets, BUDGETS, f"{fields.place}: `budgets`")
    return SolverSpec(budgets, _settings(fields))


def _check_among(given: Iterable[str], known: Collection[str], place: str) -> None:
    if wrong := set(given) - set(known):
        raise InputError(f"{place}: {min(wrong)!r} is not one of {', '.join(known)}")


def _texts_by_key(fields: Fields, key: str, known: Collection[str]) -> dict[str, str]:
    """One text alone stands under the empty key."""
    value = fields.take(key, (str, dict), {})
    if isinstance(value, str):
        return {"": value}
    _check_among(value, known, f"{fields.place}: `{key}`")
    return Fields(value, f"{fields.place}: {key}").present(dict.fromkeys(known, str))


def _beside(algorithm: str, base: Path) -> str:
    is_file = ".py" in algorithm and (base / algorithm.partition(":")[0]).is_file()
    return str(base / algorithm) if is_file else algorithm


def _all_settings(config: Config) -> list[dict[str, Any]]:
    parts: list[Any] = [config, *config.solvers.values(), *config.rows, *config.runs.values()]
    return [each for part in parts for each in part.settings.values()]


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
        settings[budget] = own.present(_SETTING_KEYS)
        own.finish()
    fields.finish()
    settings["quick"] = settings["laptop"] | settings["quick"]
    settings = {budget: common | own for budget, own in settings.items()}
    if any(not 1 <= own.get("repeat", 1) <= _MOST_REPEATS for own in settings.values()):
        raise InputError(f"{fields.place}: `repeat` must be from 1 to {_MOST_REPEATS}")
    return settings


def _rows(fields: Fields, base: Path) -> list[RowSpec]:
    specs, p = fields.texts("instances"), fields.take("p", (str, int, list), None)
    settings = _settings(fields)
    try:
        text = ",".join(map(str, p)) if isinstance(p, list) else str(p)
        ps = None if p is None else parse_p(text)
        members = [member for spec in specs for member in members_of(spec, ps)]
    except InputError as error:
        raise InputError(f"{fields.place}: {error}") from None
    rows = []
    for member in members:
        spec = str(base / member.name) if (base / member.name).is_file() else member.name
        own = {budget: member.loading | given for budget, given in settings.items()}
        rows += [RowSpec(spec, each, own) for each in member.ps or ()] or [RowSpec(spec, None, own)]
    return rows


def _column(fields: Fields) -> Column:
    column = Column(
        header=fields.take("header", str),
        show=fields.take("show", str, None),
        run=fields.take("run", str, None),
        printed=fields.texts("printed"),
        must_equal=fields.take("must_equal", bool, False),
        printed_summary=_texts_by_key(fields, "printed_summary", SUMMARIES),
    )
    fields.finish()
    if column.show not in (None, INCREASE):
        _check_shown(str(column.show), fields.place)
    return column


def _check_shown(show: str, place: str) -> None:
    if show not in SHOWN and not show.startswith(("details.", "error.", "options.")):
        raise InputError(
            f"{place}: `show` must be details.X, error.X, options.X or one of {', '.join(SHOWN)}"
        )


def _default_columns(runs: dict[str, Any]) -> list[Column]:
    times = (Column(f"{name} s", "seconds", name, (), False, {}) for name in runs)
    return [Column("Opt", "bounds", None, (), False, {}), *times]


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
        statistic=fields.take("statistic", str, "mean"),
        factor=fields.take("factor", float, 1),
        section=fields.take("section", str, None),
        cause=_texts_by_key(fields, "cause", SOLVERS),
        measure=fields.take("measure", str, None),
        sides=fields.texts("sides"),
    )
    fields.finish()
    _check_among([finding.statistic], ("mean", "cv"), f"{fields.place}: `statistic`")
    if not 1 <= finding.factor < math.inf or len(finding.sides) not in (0, 2):
        raise InputError(f"{fields.place}: `factor` must be at least 1, and `sides` two names")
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
    for name, run in config.runs.items():
        _check_among(run.solvers, config.solvers, f"{place}: runs.{name}: `solvers`")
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
