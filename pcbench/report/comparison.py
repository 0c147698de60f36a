"""Stored runs arranged for comparing: cases by methods. docs/reports.md states the rules."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pcbench.arrays import Bools, Floats
from pcbench.bench.record import (
    IMPORTED,
    Record,
    case_name,
    is_unchecked,
    method_of,
    question_of,
    run_name,
    time_limit_of,
)
from pcbench.checks.faults import claimed, faults, found, is_proved, proved
from pcbench.errors import InputError
from pcbench.output.table import show
from pcbench.published.best import BEST_KNOWN, BestKnown
from pcbench.report.conventions import convention
from pcbench.report.frame import runs_frame
from pcbench.report.runs import machines
from pcbench.report.scoring import ended_in_time, proved_in_time, seconds_to, trace_in_time
from pcbench.report.statistics import percent_gaps, primal_integral
from pcbench.runs.options import VARIANT_DEFAULTS
from pcbench.solving.plugins.words import short_names
from pcbench.solving.result import CLAIM_TOLERANCE

_LIMITS = ("time_limit", "subproblem_limit", "memory_limit")
_USAGE = ("cpu_seconds", "peak_mb")

STATISTIC = "statistics."
"""The start of the names of the columns that hold the records' statistics."""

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
    def of_cases(self) -> pd.DataFrame:
        """The first run of each."""
        return self.runs.drop_duplicates("case").sort_values("case")

    @cached_property
    def is_only_ours(self) -> Bools:
        """Whether the best value is neither known nor proved, but just the best of these runs."""
        cases = self.of_cases
        is_open = (cases.bound < cases.best) & (cases.best < math.inf)
        return np.asarray(cases.best_from.isna() & is_open)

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

    def renamed(self, names: Mapping[str, str]) -> "Comparison":
        methods = list(self.methods)
        for old, new in names.items():
            method = self.method_named(old, "--rename")
            methods[method] = new and new + IMPORTED * (IMPORTED in methods[method])
        if len(set(methods)) < len(methods) or not all(methods):
            raise InputError("--rename must leave each method a name of its own")
        return replace(self, methods=methods)

    def method_named(self, name: str, flag: str = "--baseline") -> int:
        """By its whole name, or by its algorithm where that is enough."""
        near = [k for k, method in enumerate(self.methods) if method.startswith(f"{name} (")]
        near = near or list(set(self.runs.method[self.runs.algorithm == name]))
        if name not in self.methods and len(near) != 1:
            raise InputError(f"{flag} {name}: choose one of {'; '.join(self.methods)}")
        return self.methods.index(name) if name in self.methods else near[0]


def compare(
    folders: Mapping[str, Sequence[Record]], best_known: BestKnown = BEST_KNOWN
) -> Comparison:
    # The same record in two folders is one run.
    unique = {json.dumps(r, sort_keys=True): (r, name) for name, rs in folders.items() for r in rs}
    records, origins = zip(*unique.values(), strict=True)
    case_of, cases = _numbered(list(map(_case_traits, records)), "name")
    method_numbers, methods = _numbered(_method_traits(records, origins, case_of), "name")
    failed = {id(record): why for record, why in faults(lambda: records, best_known)}

    runs = runs_frame(unique.values()).assign(record=records, case=case_of, method=method_numbers)

    def each(function: Callable[[Record], Any]) -> Floats:
        return np.array(list(map(function, records)), np.float64)

    def over_the_case(values: Any, how: str) -> Any:
        return pd.Series(values).groupby(runs.case).transform(how)

    runs["fault"] = pd.Series([failed.get(id(record)) for record in records], dtype=object)
    is_sound, known = runs.fault.isna(), list(map(best_known.of, records))
    traces = list(map(trace_in_time, records, known))
    value = np.array([trace[-1][2] if trace else math.inf for trace in traces], np.float64)
    runs["scored"] = np.where(np.isinf(value), np.nan, value)
    runs["is_late"] = is_late = np.isfinite(each(found)) & ~each(ended_in_time).astype(bool)
    upper = np.array([one.upper.value for one in known])
    runs["best"] = over_the_case(
        np.minimum(np.where(each(is_unchecked), np.inf, value), upper), "min"
    )
    lower = np.maximum(each(proved), [one.lower.value for one in known])
    runs["bound"] = bound = over_the_case(np.where(is_sound, lower, 0), "max")
    runs["best_from"] = pd.Series([one.upper.source for one in known], dtype=object).where(
        runs.best == upper, None
    )
    # A plug-in says that its answer is optimal, and a proof or a known bound agrees.
    is_confirmed = np.minimum(each(claimed), bound) * (1 + CLAIM_TOLERANCE) >= each(found)
    is_timed = runs.seconds.notna()  # an imported result may not be
    runs["solved"] = is_sound & ~is_late & is_timed & ((each(proved_in_time) > 0) | is_confirmed)
    says_optimal = (each(claimed) * (1 + CLAIM_TOLERANCE) >= each(found)) & (each(is_proved) == 0)
    runs["claims"] = is_sound & ~is_late & says_optimal & each(_can_claim).astype(bool)
    runs["confirmed"] = runs.claims & is_confirmed
    limits = pd.Series(each(time_limit_of))
    horizon = limits.fillna(over_the_case(runs.seconds, "max"))
    runs["counted_seconds"] = runs.seconds.where(runs.solved, np.maximum(runs.seconds, horizon))
    runs["gap"] = percent_gaps(value, runs.best.to_numpy())
    runs["hit"] = runs.solved | (runs.gap == 0)
    runs["seconds_to_best"] = np.where(is_timed, list(map(seconds_to, traces, value)), np.nan)
    targets = pd.Series(each(lambda record: _option(record, "target"))).fillna(runs.best)
    targets = targets.where(targets < math.inf)
    runs["seconds_to_target"] = np.where(is_timed, list(map(seconds_to, traces, targets)), np.nan)
    runs["integral"] = [
        primal_integral(trace, best, until) if best < math.inf and has_time else math.nan
        for trace, best, until, has_time in zip(traces, runs.best, horizon, is_timed, strict=True)
    ]
    runs = _with_bounds_and_statistics(runs, each(proved), each(claimed))
    is_incomplete = runs.groupby(["case", "method"]).ngroups < len(cases) * len(methods)
    return Comparison(cases, methods, runs, _warnings(runs, is_incomplete))


def _can_claim(record: Record) -> bool:
    return record.get("claimed_lower_bound") is not None or bool(record.get("claimed_infeasible"))


def _with_bounds_and_statistics(runs: pd.DataFrame, proofs: Floats, claims: Floats) -> pd.DataFrame:
    """Return the runs with their final bounds and gaps, and a column for each statistic."""
    statistics = pd.DataFrame([record.get("statistics", {}) for record in runs.record], runs.index)
    bound = pd.Series(np.maximum(proofs, claims))
    root = statistics.get("root_bound", math.nan)
    runs = runs.assign(
        own_bound=bound.where((bound > 0) | runs.solved),
        bound_is_claimed=claims > proofs,
        final_gap=(100 * (1 - bound / runs.scored)).clip(0).where(bound > 0).mask(runs.solved, 0),
        root_gap=(100 * (1 - root / runs.best)).clip(0).where(np.isfinite(runs.best)),
        **{name: [record.get(name) for record in runs.record] for name in _USAGE},
    )
    return runs.astype(dict.fromkeys(_USAGE, float)).join(statistics.add_prefix(STATISTIC))


def _option(record: Record, name: str) -> Any:
    return record.get("options", {}).get(name)


def _case_traits(record: Record) -> Traits:
    variant = {name: _option(record, name) for name in VARIANT_DEFAULTS}
    source = record.get("source") or {}
    data = {"distances": convention(record), "weights": source.get("weights")}
    name = case_name(record["instance"], record["p"], record.get("radius"))
    traits = {"problem": record["problem"], **variant, **data}
    last_resort = {"data": str(record.get("checksum"))[:6]}
    return {"key": question_of(record), "name": name, **traits, "else": last_resort}


def _method_traits(
    records: Sequence[Record], origins: Sequence[str], cases: Sequence[int]
) -> list[Traits]:
    """A method that did one run twice, say in two folders, is told apart by the circumstances."""
    plain: list[Traits] = [method_of(record) | {"problem": record["problem"]} for record in records]
    keys = [json.dumps(traits, sort_keys=True) for traits in plain]
    runs = Counter(zip(keys, cases, (record.get("seed") for record in records), strict=True))
    repeated = {key for (key, _, _), count in runs.items() if count > 1}
    result, names = [], short_names(record["algorithm"] for record in records)
    for record, origin, traits, key in zip(records, origins, plain, keys, strict=True):
        traits["name"] = names[traits.pop("algorithm")] + IMPORTED * traits.pop("imported", False)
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
            if trait not in ("key", "else")
            and value is not None
            and any(other.get(trait) != value for other in others)
        ]
        if sum(_without_key(other) == _without_key(thing) for other in others) > 1:
            shown += (f"{trait}={value}" for trait, value in thing.get("else", {}).items())
        names.append(f"{thing[title]} ({', '.join(shown)})" if shown else thing[title])
    number = {key: k for k, key in enumerate(distinct)}
    return [number[thing["key"]] for thing in things], names


def _without_key(thing: Traits) -> Traits:
    return thing | {"key": None, "else": None}


def _warnings(runs: pd.DataFrame, incomplete: bool) -> list[str]:
    records, warnings = [record for record in runs.record if "imported" not in record], []
    if files := {record["imported"] for record in runs.record if "imported" in record}:
        warnings.append(f"the times in {', '.join(sorted(files))} are from another machine")
    if len(hardware := machines(records)) > 1:
        warnings.append(f"the runs come from different machines or versions: {'; '.join(hardware)}")
    for name in (*_LIMITS, "threads"):
        values = sorted({_option(record, name) or math.inf for record in records})
        if len(values) > 1:
            listed = ", ".join("none" if value == math.inf else show(value) for value in values)
            warnings.append(f"the runs have different limits: --{name.replace('_', '-')} {listed}")
    if len({_option(record, "target") is None for record in records}) > 1:
        warnings.append("only some of the runs had a --target, which ends a run early")
    was_dropped = ["late_answer_seconds" in record.get("details", {}) for record in runs.record]
    if len(late := runs.record[runs.is_late | np.array(was_dropped)]):
        first = f"the first is {run_name(late.iloc[0])}"
        warnings.append(f"{len(late)} runs had an answer too late to score; {first}")
    if incomplete:
        warnings.append(
            "not every method ran every case: speed-ups are over the cases that both ran, "
            "and the profiles count a missing run as unsolved"
        )
    if len(failed := runs[runs.fault.notna()]):
        first = f"{run_name(failed.record.iloc[0])}: {failed.fault.iloc[0]}"
        warnings.append(f"{len(failed)} runs failed and count as unsolved; the first is {first}")
    return warnings
