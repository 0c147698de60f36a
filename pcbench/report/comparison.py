"""Stored runs arranged for comparing: cases by methods. docs/reports.md states the rules."""

import json
import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pcbench.arrays import Bools, Floats
from pcbench.bench.record import Record, case_name, method_of, question_of, run_name
from pcbench.checks.faults import claimed, faults, found, is_proved, proved
from pcbench.errors import InputError
from pcbench.output.table import show
from pcbench.published.optima import known_optimum
from pcbench.report.runs import machines
from pcbench.report.statistics import primal_integral
from pcbench.runs.options import VARIANT_DEFAULTS
from pcbench.solving.result import CLAIM_TOLERANCE

_LIMITS = ("time_limit", "subproblem_limit", "memory_limit")

Traits = dict[str, Any]


@dataclass(frozen=True)
class Entry:
    """A record, and its place in the comparison."""

    record: Record
    case: int
    method: int
    solved: bool
    fault: str | None
    counted_seconds: float
    integral: float | None


@dataclass(frozen=True)
class Comparison:
    """The arrays are [case, method], over the repetitions. A case not run has NaN."""

    cases: list[str]
    methods: list[str]
    best: list[float]
    entries: list[Entry]
    repetitions: dict[tuple[int, int], list[Entry]]
    seconds: Floats
    solved: Bools
    integral: Floats
    warnings: list[str]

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

    best, bound, longest = [math.inf] * len(cases), [0.0] * len(cases), [0.0] * len(cases)
    for record, case in zip(records, case_of, strict=True):
        published = known_optimum(record)
        best[case] = min(best[case], found(record), math.inf if published is None else published)
        if id(record) not in failed:
            bound[case] = max(bound[case], proved(record), published or 0)
        longest[case] = max(longest[case], record["seconds"])
    entries, repetitions = [], defaultdict(list)
    for record, case, method in zip(records, case_of, method_numbers, strict=True):
        horizon = _option(record, "time_limit") or longest[case]
        fault = failed.get(id(record))
        solved = fault is None and (is_proved(record) or _is_confirmed(record, bound[case]))
        counted = record["seconds"] if solved else max(record["seconds"], horizon)
        trace = [] if record["objective"] is None else record.get("trace", [])
        integral = None if best[case] == math.inf else primal_integral(trace, best[case], horizon)
        entries.append(Entry(record, case, method, solved, fault, counted, integral))
        repetitions[case, method].append(entries[-1])

    def grid(value: Callable[[list[Entry]], float]) -> Floats:
        values = np.full((len(cases), len(methods)), np.nan)
        for place, runs in repetitions.items():
            values[place] = value(runs)
        return values

    seconds = grid(lambda runs: statistics.median(run.counted_seconds for run in runs))
    return Comparison(
        cases,
        methods,
        best,
        entries,
        dict(repetitions),
        seconds,
        grid(lambda runs: all(run.solved for run in runs)) == 1,
        grid(lambda runs: float(np.array([run.integral for run in runs], np.float64).mean())),
        _warnings(entries, bool(np.isnan(seconds).any())),
    )


def _is_confirmed(record: Record, known_bound: float) -> bool:
    """A plug-in says that its answer is optimal, and a proof or a published optimum agrees."""
    return min(claimed(record), known_bound) * (1 + CLAIM_TOLERANCE) >= found(record)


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


def _warnings(entries: Sequence[Entry], incomplete: bool) -> list[str]:
    records, warnings = [entry.record for entry in entries], []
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
    if failed := [entry for entry in entries if entry.fault]:
        first = f"{run_name(failed[0].record)}: {failed[0].fault}"
        warnings.append(f"{len(failed)} runs failed and count as unsolved; the first is {first}")
    return warnings
