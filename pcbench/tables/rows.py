"""The rows of a table, and the runs that each needs."""

import math
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pcbench.bench.jobs import InstanceCache, Job, parse_p, plan
from pcbench.bench.record import p_text
from pcbench.declared import declared
from pcbench.errors import about
from pcbench.instances.loading import Loading
from pcbench.instances.source import Source, expand
from pcbench.runs.spec import Algorithm
from pcbench.solving import registry
from pcbench.tables.config import Config, RowSpec


@dataclass(frozen=True)
class Row:
    name: str
    n: int
    p: Any
    jobs: dict[str, Job]
    printed: dict[str, str]
    number: int = 0
    spec: str = ""
    skipped: tuple[str, ...] = ()
    """Runs that the config calls hopeless at this budget."""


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
    rows = []
    for number, spec in enumerate(config.rows, start=1):
        if only.may_take_spec(number, spec):
            with about(f"table {config.id}, row {number}"):
                rows.append(_row(config, budget, number, cache, overrides or {}))
    return [row for row in rows if only.takes(row)]


def _row(
    config: Config, budget: str, number: int, cache: InstanceCache, overrides: Mapping[str, Any]
) -> Row:
    jobs, skipped, spec = {}, [], config.rows[number - 1]
    for name, (algorithm, own) in config.runs.items():
        shared = config.settings[budget] | spec.settings[budget]
        # The table's settings are for the algorithms that have them; a run's own must be its own.
        problem = (shared | own[budget]).get("problem", "center")
        offered = registry.algorithm(problem, algorithm).setting_names
        parameters = {k: v for k, v in shared.get("parameters", {}).items() if k in (offered or ())}
        settings: dict[str, Any] = shared | {"parameters": parameters} | own[budget]
        # `auto` is there for the row's value, not to be compared, so it keeps its own solver.
        settings |= {k: v for k, v in overrides.items() if algorithm != "auto" or k != "solver"}
        if name in settings.pop("skip", ()):
            skipped.append(name)
        loading = {key: settings.pop(key) for key in declared(Loading) if key in settings}
        loading = {key: value for key, value in loading.items() if value != ""}
        source = Source(
            spec.spec, seed=settings.pop("instance_seed", settings.get("seed", 0)), **loading
        )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*--solver changes nothing")
            (jobs[name],) = plan(cache, [source], [algorithm], spec.p and [spec.p], **settings)
    job = next(iter(jobs.values()))
    n, p = cache.get(job.source).n, job.options.p
    printed = printed_row(config.printed, job.name, n, p, job.options.gamma)
    to_run = {name: each for name, each in jobs.items() if name not in skipped}
    return Row(job.name, n, p, to_run, printed, number, spec.spec, tuple(skipped))


def _method(config: Config, budget: str, run: str) -> Algorithm:
    algorithm, own = config.runs[run]
    settings = config.settings[budget] | config.rows[0].settings[budget] | own[budget]
    return registry.algorithm(settings.get("problem", "center"), algorithm)


def cannot_use(config: Config, budget: str, solver: str) -> list[str]:
    """The table's methods that call a solver, but not this one."""
    offered = {name: _method(config, budget, run).solvers for run, (name, _) in config.runs.items()}
    return [name for name, own in offered.items() if name != "auto" and own and solver not in own]


def printed_row(
    rows: Sequence[dict[str, str]], name: str, n: int, p: Any, gamma: float | None = None
) -> dict[str, str]:
    key = {"p": str(p_text(p)), "gamma": f"{gamma or 0:g}"}
    if rows and "instance" in rows[0]:
        key["instance"] = name.lower().partition(":")[0]
    else:
        key["n"] = str(n)
    return next(
        (row for row in rows if all(row.get(k, v).lower() == v for k, v in key.items())), {}
    )


def in_running_order(rows: Sequence[Row]) -> list[Job]:
    """`auto` first, so that every row has its value even if the table is cut short."""
    jobs = {job.id: job for row in rows for job in row.jobs.values()}
    return sorted(jobs.values(), key=lambda job: job.options.algorithm != "auto")


def worst_case_seconds(jobs: Sequence[Job], workers: int, start_within: float) -> float:
    limits = [job.options.time_limit or math.inf for job in jobs]
    if not limits:
        return 0.0
    longest = max(limits)
    return (
        longest
        if longest == math.inf
        else min((sum(limits) - longest) / workers, start_within) + longest
    )
