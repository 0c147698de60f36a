"""The rows of a table, and the runs that each needs."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from pcbench.bench.jobs import InstanceCache, Job
from pcbench.bench.planning import plan
from pcbench.bench.ranges import parse_p
from pcbench.bench.record import Record, p_text
from pcbench.declared import declared
from pcbench.errors import InputError, about
from pcbench.instances.loading import Loading
from pcbench.instances.source import Source, expand
from pcbench.instances.suites import Cases
from pcbench.runs.spec import Algorithm
from pcbench.solving import registry
from pcbench.tables.config import Config, RowSpec, RunSpec


class Slot(NamedTuple):
    """One of a row's runs."""

    run: str
    solver: str = ""
    """Of the table's `solvers`; empty for a run that is made only once for them all."""
    repetition: int = 0


RowRecords = Mapping[Slot, Record]


@dataclass(frozen=True)
class Row:
    name: str
    n: int
    p: Any
    jobs: dict[Slot, Job]
    printed: dict[str, str]
    number: int = 0
    spec: str = ""
    skipped: tuple[Slot, ...] = ()
    """Runs that the config leaves out at this budget."""
    unshown: frozenset[str] = frozenset()
    """Runs that have no column, and serve only a finding."""
    is_detail: bool = False

    def records(self, stored: Mapping[str, Record]) -> RowRecords:
        return {slot: stored[job.id] for slot, job in self.jobs.items() if job.id in stored}

    def wanted(self, records: RowRecords) -> dict[Slot, Job]:
        """A run that timed out is not repeated."""
        cut_short = {slot for slot, record in records.items() if record.get("timed_out")}
        return {
            slot: job
            for slot, job in self.jobs.items()
            if not slot.repetition or slot._replace(repetition=0) not in cut_short
        }


def repetitions(records: RowRecords, slot: Slot) -> list[Slot]:
    return [each for each in records if each[:2] == slot[:2]]


def series_of(rows: Sequence[Row]) -> list[Slot]:
    """Each run on each of its solvers."""
    slots = (slot for row in rows for slot in (*row.jobs, *row.skipped))
    return list(dict.fromkeys(slot._replace(repetition=0) for slot in slots))


@dataclass(frozen=True)
class Selection:
    """`--only`: instance names or ranges, `p=20`, and row numbers. A row must fit each kind."""

    names: frozenset[str] = frozenset()
    ps: frozenset[Any] = frozenset()
    numbers: frozenset[Any] = frozenset()

    @classmethod
    def parse(cls, texts: Sequence[str]) -> "Selection":
        names, ps, numbers = set(), set(), set()
        after_p = False
        for term in re.split(r"[,\s]+", ",".join(texts).lower()):
            is_number = bool(re.fullmatch(r"[0-9:+-]+", term))
            after_p = term.startswith("p=") or (after_p and is_number)
            if after_p:
                ps.update(parse_p(term.removeprefix("p=")))
            elif is_number:
                numbers.update(parse_p(term))
            elif term:
                names.update(expand(term))
        return cls(frozenset(names), frozenset(ps), frozenset(numbers))

    def may_take(self, number: int, spec: str) -> bool:
        """Decided before loading, so that only the instances needed are downloaded."""
        aliases = {spec.lower(), spec.lower().partition(":")[0], Path(spec).stem.lower()}
        named = not self.names or bool(aliases & self.names)
        return named and (not self.numbers or number in self.numbers)

    def may_take_spec(self, number: int, spec: RowSpec) -> bool:
        return self.may_take(number, spec.spec) and (not self.ps or spec.p in (None, *self.ps))

    def takes(self, row: Row) -> bool:
        return self.may_take(row.number, row.spec) and (not self.ps or row.p in self.ps)


def plan_rows(
    config: Config,
    budget: str,
    only: Selection,
    cache: InstanceCache,
    overrides: Mapping[str, Any] | None = None,
) -> list[Row]:
    """`overrides` replace the config's settings."""
    rows, quick = [], Selection.parse(config.quick if budget == "quick" else [])
    for number, spec in enumerate(config.rows, start=1):
        if only.may_take_spec(number, spec) and quick.may_take_spec(number, spec):
            with about(f"table {config.id}, row {number}"):
                rows.append(_row(config, budget, number, cache, overrides or {}))
    return [row for row in rows if only.takes(row) and quick.takes(row)]


def _row(
    config: Config, budget: str, number: int, cache: InstanceCache, overrides: Mapping[str, Any]
) -> Row:
    jobs, skipped, spec = {}, [], config.rows[number - 1]
    for name, run in config.runs.items():
        # `auto` is there for the row's value, not to be compared, so it keeps its own solver.
        given = {k: v for k, v in overrides.items() if run.algorithm != "auto" or k != "solver"}
        for solver in _solvers(config, budget, run, overrides.get("solver")):
            settings = _overridden(_settings(config, budget, spec, run, solver), given)
            if name in settings.pop("skip", ()):
                skipped.append(Slot(name, solver))
            for repetition in range(settings.pop("repeat", 1)):
                seeded = settings | {"seed": settings.get("seed", 0) + repetition}
                jobs[Slot(name, solver, repetition)] = _job(cache, spec, run.algorithm, seeded)
    if not jobs:
        raise InputError(f"none of its runs has a solver at the {budget} budget")
    job = next(iter(jobs.values()))
    n, p = cache.get(job.source).n, job.options.p
    printed = printed_row(config.printed, job.name, n, p, job.options.gamma)
    to_run = {slot: each for slot, each in jobs.items() if Slot(*slot[:2]) not in skipped}
    unshown = frozenset(config.methods) - {column.run for column in config.columns}
    return Row(
        job.name, n, p, to_run, printed, number, spec.spec, tuple(skipped), unshown, spec.is_detail
    )


def _overridden(settings: dict[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings with the user's. A new time limit takes the subproblem limit along, or
    else a run would give up early and yet count at the new limit."""
    limit, subproblem_limit = settings.get("time_limit"), settings.get("subproblem_limit")
    if "time_limit" in given and limit and subproblem_limit:
        settings = settings | {"subproblem_limit": subproblem_limit * given["time_limit"] / limit}
    return settings | dict(given)


def _solvers(config: Config, budget: str, run: RunSpec, chosen: str | None) -> list[str]:
    if not config.solvers or run.algorithm == "auto" or not _method(config, budget, run).solvers:
        return [""]
    listed = (name for name, own in config.solvers.items() if budget in own.budgets)
    return [chosen] if chosen else [name for name in listed if name in (run.solvers or [name])]


def _settings(
    config: Config, budget: str, spec: RowSpec, run: RunSpec, solver: str
) -> dict[str, Any]:
    """The run's go before the row's, the solver's and the table's."""
    of_solver = config.solvers[solver].settings[budget] if solver in config.solvers else {}
    shared, own = config.settings[budget] | of_solver | spec.settings[budget], run.settings[budget]
    # The table's parameters are for the algorithms that have them; a run's own must be its own.
    problem = (shared | own).get("problem", "center")
    offered = registry.algorithm(problem, run.algorithm).setting_names or ()
    parameters = {k: v for k, v in shared.get("parameters", {}).items() if k in offered}
    return shared | {"parameters": parameters} | own | ({"solver": solver} if solver else {})


def _job(cache: InstanceCache, spec: RowSpec, algorithm: str, settings: dict[str, Any]) -> Job:
    loading = {key: settings.pop(key) for key in declared(Loading) if key in settings}
    loading = {key: value for key, value in loading.items() if value != ""}
    source = Source(spec.spec, seed=settings.pop("instance_seed", settings["seed"]), **loading)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*--solver changes nothing")
        (job,) = plan(cache, [Cases(source, spec.p and [spec.p])], [algorithm], **settings)
    return job


def _method(config: Config, budget: str, run: RunSpec) -> Algorithm:
    settings = config.settings[budget] | config.rows[0].settings[budget] | run.settings[budget]
    return registry.algorithm(registry.name_of(settings), run.algorithm)


def cannot_use(config: Config, budget: str, solver: str) -> list[str]:
    """The table's methods that call a solver, but not this one."""
    methods = {run.algorithm: _method(config, budget, run) for run in config.runs.values()}
    return [
        name
        for name, method in methods.items()
        if name != "auto" and method.solvers and not method.can_use(solver)
    ]


def printed_row(
    rows: Sequence[dict[str, str]], name: str, n: int, p: Any, gamma: float | None = None
) -> dict[str, str]:
    """Return the printed row with this instance (or, without that column, this n) and p."""
    spellings = {"p": [str(p_text(p))], "gamma": [f"{gamma or 0:g}"]}
    if rows and "instance" in rows[0]:
        spellings["instance"] = [name.lower(), name.lower().partition(":")[0]]
    else:
        spellings["n"] = [str(n)]
    fitting = [
        row
        for row in rows
        if all(row[key].lower() in texts for key, texts in spellings.items() if key in row)
    ]
    best = max(fitting, key=lambda row: row.get("n") == str(n), default={})
    return dict(best)


def in_running_order(rows: Sequence[Row], stored: Mapping[str, Record] | None = None) -> list[Job]:
    """So that a table that is cut short loses least: `auto`, the columns' runs, the others, and
    then the repetitions."""
    ranked = [
        ((slot.repetition, job.options.algorithm != "auto", slot.run in row.unshown), job)
        for row in rows
        for slot, job in row.wanted(row.records(stored or {})).items()
    ]
    return list({job.id: job for _, job in sorted(ranked, key=lambda each: each[0])}.values())


def first_runs(rows: Sequence[Row]) -> list[Job]:
    first = {job.id for row in rows for slot, job in row.jobs.items() if not slot.repetition}
    return [job for job in in_running_order(rows) if job.id in first]
