"""From a name such as `pmed7` or `euc100`, or a path, to an Instance."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from pcbench.errors import InputError, about, did_you_mean
from pcbench.instances.instance import Instance
from pcbench.instances.library import catalog, generators, local
from pcbench.instances.readers import arrays, capacitated, detect, files
from pcbench.instances.readers.reading import Reading
from pcbench.limits import check_node_count

_GENERATED = re.compile(f"({'|'.join(generators.GENERATORS)})([0-9]{{1,18}})")
_SEVERAL_TYPES = re.compile("multi([0-9]{1,18})x([0-9]{1,3})")


def is_file(spec: str) -> bool:
    return os.path.exists(spec) and not os.path.isdir(spec)  # noqa: PTH110, PTH112 (never raise)


def is_named(spec: str) -> bool:
    name = spec.lower()
    generated = _GENERATED.fullmatch(name) or _SEVERAL_TYPES.fullmatch(name)
    return name == "example20" or name in catalog.entries() or bool(generated)


def expand(spec: str) -> list[str]:
    """The names in a range such as `pmed1-40`, in a set, or in a file of several problems."""
    if is_file(spec):
        return [f"{spec}#{k + 1}" for k in range(_problem_count(Path(spec)))] or [spec]
    if spec.lower() in generators.SETS:
        return generators.SETS[spec.lower()]
    match = re.fullmatch(
        r"(pmed|pmedcap)([0-9]+)-(?:\1)?([0-9]+)((?::[0-9]+)?(?:-cap[0-9]+)?)", spec.lower()[:100]
    )
    if match is None:
        return [spec]
    family, first, last = match[1], int(match[2]), int(match[3])
    count = sum(bool(re.fullmatch(family + "[0-9]+", name)) for name in catalog.entries())
    if not 1 <= first <= last <= count:
        raise InputError(f"{spec}: the range must run upwards within {family}1-{count}")
    return [f"{family}{number}{match[4]}" for number in range(first, last + 1)]


def _problem_count(path: Path) -> int:
    with suppress(InputError), about(path):  # loading will say what is wrong
        if path.is_file() and path.stat().st_size < 2**22:
            return capacitated.problem_count(files.read_text(path))
    return 0


def open_spec(spec: str, seed: int, reading: Reading) -> Instance:
    name, rng = spec.lower(), np.random.default_rng(seed)
    if name == "example20":
        return replace(generators.example20(), name=name, benchmark=name)
    if entry := catalog.entries().get(name):
        path, text = local.obtain(entry)
        with about(path):
            named = replace(
                detect.parse(detect.Content(text, Reading(), entry.part)),
                name=entry.name,
                benchmark=entry.name,
            )
        return named.held_in(None if entry.part else path)
    if match := _GENERATED.fullmatch(name):
        check_node_count(int(match[2]), spec)
        return replace(generators.GENERATORS[match[1]](int(match[2]), rng), name=name)
    if match := _SEVERAL_TYPES.fullmatch(name):
        check_node_count(int(match[1]), spec)
        return replace(generators.several_types(int(match[1]), int(match[2]), rng), name=name)
    if "+" in spec and not is_file(spec):
        return _one_per_type([open_spec(part, seed, reading) for part in spec.split("+")], spec)
    return _open_file(spec, reading)


def _open_file(spec: str, reading: Reading) -> Instance:
    picked = None if is_file(spec) else re.fullmatch(r"(.+)#([0-9]{1,9})", spec)
    path, part = (_locate(picked[1]), int(picked[2])) if picked else (_locate(spec), None)
    name = _stem(path) if part is None else f"{_stem(path)}#{part}"
    with about(path):
        data, entry, reading = files.read_bytes(path), None, reading.of("spec")
        if data.startswith(arrays.NPY_MARK) and part is None:
            instance = arrays.npy(data, reading)
        else:
            content = detect.Content(data, reading, part)
            del data  # a large one should not be held twice
            is_table = path.name.lower().removesuffix(".gz").endswith((".csv", ".tsv", ".xlsx"))
            instance = detect.parse(content, is_table)
            entry = catalog.identify(content.text, content.part)
    told = instance.reading and f"{path} is read as {instance.reading}"
    if told and reading.notes[reading.part].get("encoding") == "cp1252":
        told = f"{path}, in Windows-1252, is read as {instance.reading}"
    benchmark = entry.name if entry and not told else None
    named = replace(instance, name=name, benchmark=benchmark, reading=told)
    return named.held_in(None if picked else path)


def open_table(text: str, reading: Reading) -> Instance:
    """A DataFrame's CSV."""
    instance = detect.parse(detect.Content(text, reading.of("spec")), is_named_as_table=True)
    return replace(instance, name="table", reading=f"the DataFrame is read as {instance.reading}")


def _one_per_type(parts: list[Instance], spec: str) -> Instance:
    first = parts[0]
    for other in parts[1:]:
        if other.distances.shape != first.distances.shape:
            sizes = (" x ".join(map(str, each.distances.shape)) for each in (first, other))
            raise InputError(f"{spec}: the types must have one size, not {' and '.join(sizes)}")
        if (other.client_labels, other.site_labels) != (first.client_labels, first.site_labels):
            raise InputError(f"{spec}: the types must have the same labels, in the same order")
        if not np.array_equal(other.weights, first.weights):  # type: ignore[arg-type]
            raise InputError(f"{spec}: the types must have the same client weights")
    name = "+".join(each.name for each in parts)
    told = ". ".join(each.reading for each in parts if each.reading) or None
    return replace(
        first.with_more_types(parts[1:]), name=name, p=None, benchmark=None, reading=told
    )


def _locate(spec: str) -> Path:
    if is_file(spec):
        return Path(spec)
    for path in local.local_files():
        if spec.lower() in (path.name.lower(), _stem(path).lower()):
            return path
    if os.path.isdir(spec):  # noqa: PTH112
        raise InputError(f"{spec}: this is a folder; name the files in it")
    if len(expand(spec)) > 1 or spec.lower().startswith("suite:"):
        raise InputError(
            f"{spec}: a range or a suite is several instances; load them one at a time"
        )
    hint = did_you_mean(spec, [*catalog.entries(), "example20"])
    raise InputError(f"{spec}: no such file or instance{hint}; `pcbench list` shows the names")


def _stem(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem
