"""From a spec such as `pmed7`, `euc100`, `d15112:2500` or a path, to an Instance."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pcbench.errors import InputError, did_you_mean
from pcbench.instances import catalog, files, generators, library
from pcbench.instances.distances import Points
from pcbench.instances.instance import Instance
from pcbench.instances.readers import capacitated, detect
from pcbench.limits import check_node_count

ROUNDING_CHOICES = ("nearest", "floor", "ceil", "none")

_WITH_CAPACITIES = re.compile(r"(.+)-cap([0-9]{1,9})", re.IGNORECASE)
_GENERATED = re.compile(f"({'|'.join(generators.GENERATORS)})([0-9]{{1,18}})")


@dataclass(frozen=True)
class Source:
    """All that is needed to load the same instance again."""

    spec: str
    rounding: str | None = None
    truncate_coordinates: bool = False
    weights: str | None = None
    seed: int = 0

    @property
    def reads_files(self) -> bool:
        """Other than the library's, which are found from anywhere."""
        name = re.sub(r"(:[0-9]+)?(-cap[0-9]+)?$", "", self.spec.lower())
        return not (name == "example20" or name in catalog.entries() or _GENERATED.fullmatch(name))

    def load(self) -> Instance:
        if self.rounding not in (None, *ROUNDING_CHOICES):
            choices = ", ".join(ROUNDING_CHOICES)
            raise InputError(f"rounding {self.rounding!r} is not one of {choices}")
        if not isinstance(self.seed, int | np.integer) or self.seed < 0:
            raise InputError(f"the seed must be a whole number from 0 up, not {self.seed!r}")
        if (match := _WITH_CAPACITIES.fullmatch(self.spec)) and not _is_file(self.spec):
            base = replace(self, spec=match[1]).load()
            rng = np.random.default_rng([self.seed, 2])
            return generators.with_capacities(base, int(match[2]), rng, floor=self.rounding is None)
        match = re.fullmatch(r"(.+):([0-9]{1,18})", self.spec)
        if match is None or _is_file(self.spec):
            return self._adjusted(_open(self.spec, self.seed), None)
        return self._adjusted(_open(match[1], self.seed), int(match[2]))

    def _adjusted(self, instance: Instance, head: int | None) -> Instance:
        name, benchmark = instance.name, instance.benchmark
        try:
            if head is not None:
                name += f":{head}"
                benchmark = benchmark and (
                    benchmark if head == instance.n else f"{benchmark}:{head}"
                )
                instance = instance.head(head)
            instance = self._with_convention(instance)
        except InputError as error:
            raise InputError(f"{self.spec}: {error}") from None
        if self.weights is not None:
            rng = np.random.default_rng([self.seed, 1])  # not the generators' own stream
            weights = generators.draw(self.weights, instance.n, rng, "--weights")
            instance, benchmark = replace(instance, weights=weights), None
        if benchmark and isinstance(instance.distances, Points):
            benchmark += f" {instance.distances.rounding}"
            benchmark += " truncated" if self.truncate_coordinates else ""
        return replace(instance, name=name, benchmark=benchmark)

    def _with_convention(self, instance: Instance) -> Instance:
        distances = instance.distances
        if self.truncate_coordinates:
            if not isinstance(distances, Points):
                raise InputError("--truncate-coordinates needs coordinates, and this has none")
            distances = replace(distances, clients=np.trunc(distances.clients))
        if self.rounding is not None:
            distances = distances.rounded(self.rounding)
        return replace(instance, distances=distances)


def expand(spec: str) -> list[str]:
    """The names in a range such as `pmed1-40`, in a set, or in a file of several problems."""
    if spec.lower() in generators.SETS:
        return generators.SETS[spec.lower()]
    if _is_file(spec):
        return [f"{spec}#{k + 1}" for k in range(_problem_count(Path(spec)))] or [spec]
    match = re.fullmatch(
        r"(pmed|pmedcap)([0-9]{1,18})-(?:\1)?([0-9]{1,18})(:[0-9]+)?", spec.lower()
    )
    if match is None:
        return [spec]
    family, first, last = match[1], int(match[2]), int(match[3])
    count = sum(bool(re.fullmatch(family + "[0-9]+", name)) for name in catalog.entries())
    if not 1 <= first <= last <= count:
        raise InputError(f"{spec}: the range must run upwards within {family}1-{count}")
    return [f"{family}{number}{match[4] or ''}" for number in range(first, last + 1)]


def _problem_count(path: Path) -> int:
    with suppress(InputError):  # loading will say what is wrong
        if path.stat().st_size < 2**24:
            return capacitated.problem_count(files.read_text(path))
    return 0


def _is_file(spec: str) -> bool:
    return os.path.exists(spec) and not os.path.isdir(spec)  # noqa: PTH110, PTH112 (never raise)


def _open(spec: str, seed: int) -> Instance:
    name = spec.lower()
    if name == "example20":
        return replace(generators.example20(), name=name, benchmark=name)
    if entry := catalog.entries().get(name):
        path, text = library.obtain(entry)
        return replace(_parse(path, text, entry.part), name=entry.name, benchmark=entry.name)
    if match := _GENERATED.fullmatch(name):
        check_node_count(int(match[2]), spec)
        generate = generators.GENERATORS[match[1]]
        return replace(generate(int(match[2]), np.random.default_rng(seed)), name=name)
    picked = None if _is_file(spec) else re.fullmatch(r"(.+)#([0-9]{1,9})", spec)
    path, part = (_locate(picked[1]), int(picked[2])) if picked else (_locate(spec), None)
    try:
        text = files.read_text(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    entry = catalog.identify(text, part)
    name = _stem(path) if part is None else f"{_stem(path)}#{part}"
    return replace(_parse(path, text, part), name=name, benchmark=entry.name if entry else None)


def _locate(spec: str) -> Path:
    if _is_file(spec):
        return Path(spec)
    for path in library.local_files():
        if spec.lower() in (path.name.lower(), _stem(path).lower()):
            return path
    if os.path.isdir(spec):  # noqa: PTH112
        raise InputError(f"{spec}: this is a folder; name the files in it")
    if len(expand(spec)) > 1:
        raise InputError(f"{spec}: a range is several instances; load them one at a time")
    hint = did_you_mean(spec, [*catalog.entries(), "example20"])
    raise InputError(f"{spec}: no such file or instance{hint}; `pcbench list` shows the names")


def _stem(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem


def _parse(path: Path, text: str, part: int | None) -> Instance:
    try:
        return detect.parse(text, part)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
