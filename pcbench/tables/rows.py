"""The rows of a table, and the runs that each needs."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pcbench.bench.jobs import InstanceCache, Job, parse_p, plan
from pcbench.bench.record import p_text
from pcbench.errors import InputError
from pcbench.instances.source import Source, expand
from pcbench.solving import registry
from pcbench.tables.config import SOURCE_KEYS, Config, RowSpec


@dataclass(frozen=True)
class Row:
    name: str
    n: int
    p: Any
    jobs: dict[str, Job]
    printed: dict[str, str]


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


def plan_rows(config: Config, budget: str, only: Selection, cache: InstanceCache) -> list[Row]:
    rows = []
    for number, spec in enumerate(config.rows, start=1):
        if only.may_take(number, spec.spec) and (not only.ps or spec.p in (None, *only.ps)):
            try:
                rows.append(_row(config, budget, spec, cache))
            except InputError as error:
                raise InputError(f"table {config.id}, row {number}: {error}") from None
    return [row for row in rows if not only.ps or row.p in only.ps]


def _row(config: Config, budget: str, spec: RowSpec, cache: InstanceCache) -> Row:
    jobs = {}
    for name, (algorithm, own) in config.runs.items():
        shared = config.settings[budget] | spec.settings[budget]
        # The table's settings are for the algorithms that have them; a run's own must be its own.
        offered = registry.algorithm(
            (shared | own[budget]).get("problem", "center"), algorithm
        ).setting_names
        parameters = {k: v for k, v in shared.get("parameters", {}).items() if k in (offered or ())}
        settings: dict[str, Any] = shared | {"parameters": parameters} | own[budget]
        loading = {key: settings.pop(key) for key in SOURCE_KEYS if key in settings}
        source = Source(
            spec.spec, seed=settings.pop("instance_seed", settings.get("seed", 0)), **loading
        )
        (jobs[name],) = plan(cache, [source], [algorithm], spec.p and [spec.p], **settings)
    job = next(iter(jobs.values()))
    n, p = cache.get(job.source).n, job.options.p
    own_key = {"p": str(p_text(p)), "gamma": f"{job.options.gamma or 0:g}"}
    if config.printed and "instance" in config.printed[0]:
        own_key["instance"] = job.name.lower().partition(":")[0]
    else:
        own_key["n"] = str(n)
    printed = (
        row for row in config.printed if all(row.get(k, v).lower() == v for k, v in own_key.items())
    )
    return Row(job.name, n, p, jobs, next(printed, {}))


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
