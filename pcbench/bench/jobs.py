"""From what the user asked for, to a checked list of jobs."""

import hashlib
import json
import re
import threading
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from pcbench.errors import InputError, warn
from pcbench.instances.instance import Instance
from pcbench.instances.source import Source
from pcbench.limits import MAX_RUNS
from pcbench.runs.options import Options
from pcbench.runs.spec import Algorithm, Plugin
from pcbench.solving import registry
from pcbench.version import __version__

_KEPT_BYTES = 2**28


@dataclass(frozen=True)
class Job:
    source: Source
    name: str
    checksum: str
    options: Options
    plugin: Plugin | None = None
    clients: int = 0
    reading: str | None = None

    @classmethod
    def of(cls, source: Source, data: Instance, options: Options, plugin: Plugin | None) -> "Job":
        return cls(source, data.name, data.checksum, options, plugin, data.n, data.reading)

    @cached_property
    def id(self) -> str:
        """The same only for the same content, options and pcbench version."""
        identity = [__version__, self.name, self.checksum, self.options.chosen()]
        identity += [self.plugin.fingerprint] if self.plugin else []
        return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:20]


class InstanceCache:
    """Loads instances, and keeps the latest ones up to a bounded size."""

    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[Source, str], tuple[Instance, int]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, source: Source, folder: str = "") -> Instance:
        """`folder` tells apart files of one name that were loaded from different folders."""
        key = source, folder
        with self._lock:
            if key not in self._kept:
                instance = source.load()
                parts = instance.distances.content()
                size = 2**16 + sum(part.nbytes for part in parts if isinstance(part, np.ndarray))
                self._kept[key] = instance, size
                self._bytes += size
                while self._bytes > _KEPT_BYTES and len(self._kept) > 1:
                    self._bytes -= self._kept.popitem(last=False)[1][1]
            return self._kept[key][0]


def parse_p(text: str) -> list[Any]:
    """A comma list of `5`, `10-150:10`, or for multi-median `2+1`."""
    values: list[Any] = []
    for part in text.replace(" ", "").split(","):
        if re.fullmatch(r"[0-9]{1,18}(\+[0-9]{1,18})+", part):
            values.append(tuple(map(int, part.split("+"))))
            continue
        match = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18})(?::([0-9]{1,18}))?)?", part)
        if match is None:
            raise InputError(f"-p {text}: write whole numbers from 1 up: 5, 5,10,20 or 10-150:10")
        first, last, step = int(match[1]), int(match[2] or match[1]), int(match[3] or 1)
        if first < 1:
            raise InputError(f"-p {text}: p must be at least 1")
        if last < first or step < 1:
            raise InputError(f"-p {text}: a range must run upwards, in steps of at least 1")
        span = range(first, last + 1, step)
        _check_count(len(values) + len(span))
        values += span
    return list(dict.fromkeys(values))


def parse_radii(text: str) -> list[float]:
    """As `parse_p`, with decimals."""
    number = r"((?:[0-9]{1,30}(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]{1,2})?)"
    values = list[Decimal]()
    for part in text.replace(" ", "").lower().split(","):
        if (match := re.fullmatch(f"{number}(?:-{number}(?::{number})?)?", part)) is None:
            raise InputError(
                f"--radius {text}: write numbers from 0 up, without a unit: 30, 2.5,5 or 10-50:10"
            )
        first, last, step = map(Decimal, (match[1], match[2] or match[1], match[3] or "1"))
        if last < first or not step:
            raise InputError(f"--radius {text}: a range must run upwards, in steps above 0")
        _check_count(len(values) + (count := int((last - first) / step) + 1))
        values += (first + k * step for k in range(count))
    return list(dict.fromkeys(map(float, values)))


def plan(
    cache: InstanceCache,
    sources: Sequence[Source],
    algorithms: Sequence[str],
    ps: Sequence[Any] | None = None,
    repeat: int = 1,
    radii: Sequence[float | None] = (None,),
    **common: Any,
) -> list[Job]:
    """Loads every instance and checks every option, so that bad input stops before any run.

    Repetitions keep the instance and count the algorithm's seed up.
    """
    _check_count(len(sources) * len(algorithms) * len(ps or [0]) * repeat * len(radii))
    problem = common.get("problem", "center")
    methods = {name: registry.algorithm(problem, name) for name in algorithms}
    parameters = _shared_out(methods, common.pop("parameters", {}))
    if common.get("solver") and not any(each.solvers or each.plugin for each in methods.values()):
        warn(f"--solver changes nothing, since {', '.join(methods)} calls no integer solver")
    jobs = {}
    for source in sources:
        instance = cache.get(source)
        own_p = None if problem == "cover" else instance.p
        if ps is None and own_p is None and problem != "cover":
            raise InputError(f"{source.spec}: the instance has no p of its own; give one with -p")
        for radius, p in product(radii, ps or [own_p]):
            for name in algorithms:
                given = {"radius": radius, "parameters": parameters[name], **common}
                options = Options(p, algorithm=name, **given)
                try:
                    options = registry.settle(instance, options)
                except InputError as error:
                    raise InputError(f"{source.spec}: {error}") from None
                for seed in range(options.seed, options.seed + repeat):
                    job = Job.of(
                        source, instance, replace(options, seed=seed), methods[name].plugin
                    )
                    jobs[job.id] = job
        registry.warn_of_ignored(instance, problem)
    return list(jobs.values())


def largest_first(jobs: Sequence[Job]) -> list[Job]:
    """The order for several workers: a long run that starts last leaves the others idle."""
    return sorted(jobs, key=lambda job: -job.clients)


def _shared_out(
    methods: dict[str, Algorithm], parameters: dict[str, Any]
) -> dict[str, dict[str, Any]]:
    """Each setting goes to the algorithms that have it. One that none declares goes to the
    plug-ins that may take any, or else to all, to fail."""
    has = {name: set(method.setting_names or ()) for name, method in methods.items()}
    nobodys = parameters.keys() - set().union(*has.values())
    for name in [name for name, method in methods.items() if method.setting_names is None] or has:
        has[name] |= nobodys
    return {name: {k: v for k, v in parameters.items() if k in has[name]} for name in methods}


def _check_count(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"that is {runs:,} runs, past the limit of {MAX_RUNS:,}")
