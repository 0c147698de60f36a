"""Stored runs arranged for comparing: cases by methods. docs/reports.md states the rules."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pcbench.arrays import Bools, Floats
from pcbench.bench.record import Record, case_name, method_of, question_of, run_name
from pcbench.checks.faults import claimed, faults, found, is_proved, proved
from pcbench.errors import InputError
from pcbench.output.table import show
from pcbench.published.optima import known_optimum
from pcbench.report.frame import runs_frame
from pcbench.report.runs import machines
from pcbench.report.statistics import percent_gaps, primal_integral
from pcbench.runs.options import VARIANT_DEFAULTS
from pcbench.solving.result import CLAIM_TOLERANCE

_LIMITS = ("time_limit", "subproblem_limit", "memory_limit")

Traits = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    """Every table and figure is a view of `runs`: the records' fields, and those of `compare`."""

    cases: list[str]
    methods: list[str]
    runs: pd.DataFrame
    warnings: list[str]

    def grid(self, column: str, over_repetitions: str) -> Floats:
        """[case, method], with NaN for a case that was not run."""
        values = self.runs.groupby(["case", "method"])[column].agg(over_repetitions).astype(float)
        return np.asarray(values.unstack())

    @cached_property
    def best(self) -> Floats:
        return np.asarray(self.runs.groupby("case").best.first())

    @cached_property
    def seconds(self) -> Floats:
        return self.grid("counted_seconds", "median")

    @cached_property
    def solved(self) -> Bools:
        return np.asarray(self.grid("solved", "all") == 1)

    @cached_property
    def integral(self) -> Floats:
        return self.grid("integral", "mean")

    @cached_property
    def gaps(self) -> Floats:
        """Infinite where a run found no solution."""
        has_none = self.grid("gap", "max") == math.inf
        return np.where(has_none, math.inf, self.grid("gap", "mean"))

    @property
    def solving_seconds(self) -> Floats:
        return np.where(self.solved, self.seconds, np.inf)

    def method_named(self, name: str) -> int:
        """By its whole name, or by its algorithm where that is enough."""
        near = [k for k, method in enumerate(self.methods) if method.startswith(f"{name} (")]
        if name not in self.methods and len(near) != 1:
            raise InputError(f"--baseline {name}: choose one of {'; '.join(self.methods)}")
        return self.methods.index(name) if name in self.methods else near[0]


def compare(folders: Mapping[str, Sequence[Record]]) -> Comparison:
    # The same record in two folders is one run.
    unique = {json.dumps(r, sort_keys=True): (r, name) for name, rs in folders.items() for r in rs}
    records, origins = zip(*unique.values(), strict=True)
    case_of, cases = _numbered(list(map(_case_traits, records)), "name")
    method_numbers, methods = _numbered(_method_traits(records, origins, case_of), "algorithm")
    failed = {id(record): why for record, why in faults(lambda: records)}

    runs = runs_frame(unique.values()).assign(record=records, case=case_of, method=method_numbers)

    def each(function: Callable[[Record], Any]) -> Floats:
        return np.array(list(map(function, records)), np.float64)

    def over_the_case(values: Any, how: str) -> Any:
        return pd.Series(values).groupby(runs.case).transform(how)

    runs["fault"] = pd.Series([failed.get(id(record)) for record in records], dtype=object)
    is_sound, published, value = runs.fault.isna(), each(known_optimum), each(found)
    runs["best"] = over_the_case(np.fmin(value, published), "min")
    bound = over_the_case(np.where(is_sound, np.fmax(each(proved), published), 0), "max")
    # A plug-in says that its answer is optimal, and a proof or a published optimum agrees.
    is_confirmed = np.minimum(each(claimed), bound) * (1 + CLAIM_TOLERANCE) >= value
    runs["solved"] = is_sound & ((each(is_proved) > 0) | is_confirmed)
    limits = pd.Series(each(lambda record: _option(record, "time_limit")))
    horizon = limits.fillna(over_the_case(runs.seconds, "max"))
    runs["counted_seconds"] = runs.seconds.where(runs.solved, np.maximum(runs.seconds, horizon))
    runs["gap"] = percent_gaps(value, runs.best.to_numpy())
    runs["hit"] = runs.solved | (runs.gap == 0)
    runs["seconds_to_best"] = each(_seconds_to_best)
    runs["integral"] = [
        math.nan if best == math.inf else primal_integral(_trace(record), best, until)
        for record, best, until in zip(records, runs.best, horizon, strict=True)
    ]
    is_incomplete = runs.groupby(["case", "method"]).ngroups < len(cases) * len(methods)
    return Comparison(cases, methods, runs, _warnings(runs, is_incomplete))


def _trace(record: Record) -> list[list[float | None]]:
    return [] if record["objective"] is None else record.get("trace", [])


def _seconds_to_best(record: Record) -> float | None:
    """Until the run had the solution that it ended with."""
    trace = _trace(record)
    return next((at for at, _, value in trace if value == trace[-1][2]), None)


def _option(record: Record, name: str) -> Any:
    return record.get("options", {}).get(name)


def _case_traits(record: Record) -> Traits:
    variant = {name: _option(record, name) for name in VARIANT_DEFAULTS}
    data = str(record.get("checksum"))[:6]
    name = case_name(record["instance"], record["p"], record.get("radius"))
    traits = {"problem": record["problem"], **variant, "data": data}
    return {"key": question_of(record), "name": name, **traits}


def _method_traits(
    records: Sequence[Record], origins: Sequence[str], cases: Sequence[int]
) -> list[Traits]:
    """A method that did one run twice, say in two folders, is told apart by the circumstances."""
    plain = [method_of(record) | {"problem": record["problem"]} for record in records]
    keys = [json.dumps(traits, sort_keys=True) for traits in plain]
    runs = Counter(zip(keys, cases, (record.get("seed") for record in records), strict=True))
    repeated = {key for (key, _, _), count in runs.items() if count > 1}
    result = []
    for record, origin, traits, key in zip(records, origins, plain, keys, strict=True):
        traits |= {f"--set {k}": v for k, v in (traits.pop("parameters") or {}).items()}
        if key in repeated:
            traits |= {"folder": origin, **{name: _option(record, name) for name in _LIMITS}}
            traits["version"] = record.get("plugin") or record.get("environment", {}).get("pcbench")
        result.append(traits | {"key": json.dumps(traits, sort_keys=True)})
    return result


def _numbered(things: Sequence[Traits], title: str) -> tuple[list[int], list[str]]:
    """Each thing's number by its `key`; and names, with what tells apart those of one title."""
    distinct = {thing["key"]: thing for thing in things}
    namesakes = defaultdict(list)
    for thing in distinct.values():
        namesakes[thing[title]].append(thing)
    names = []
    for thing in distinct.values():
        others = namesakes[thing[title]]
        shown = [
            f"{trait.removeprefix('--set ')}={show(value)}"
            for trait, value in thing.items()
            if trait != "key"
            and value is not None
            and any(other.get(trait) != value for other in others)
        ]
        names.append(f"{thing[title]} ({', '.join(shown)})" if shown else thing[title])
    number = {key: k for k, key in enumerate(distinct)}
    return [number[thing["key"]] for thing in things], names


def _warnings(runs: pd.DataFrame, incomplete: bool) -> list[str]:
    records, warnings = runs.record.tolist(), []
    if len(hardware := machines(records)) > 1:
        warnings.append(f"the runs come from different machines or versions: {'; '.join(hardware)}")
    for name in (*_LIMITS, "threads"):
        values = sorted({_option(record, name) or math.inf for record in records})
        if len(values) > 1:
            listed = ", ".join("none" if value == math.inf else show(value) for value in values)
            warnings.append(f"the runs have different limits: --{name.replace('_', '-')} {listed}")
    if incomplete:
        warnings.append(
            "not every method ran every case: speed-ups are over the cases that both ran, "
            "and the profiles count a missing run as unsolved"
        )
    if len(failed := runs[runs.fault.notna()]):
        first = f"{run_name(failed.record.iloc[0])}: {failed.fault.iloc[0]}"
        warnings.append(f"{len(failed)} runs failed and count as unsolved; the first is {first}")
    return warnings
