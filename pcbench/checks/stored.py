"""Load again the instance that a record was made from."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import chdir, suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

from pcbench.bench.jobs import InstanceCache
from pcbench.bench.record import Record, places_of, source_of
from pcbench.checks.older_readings import older_readings
from pcbench.errors import InputError, WrongSolution, warn
from pcbench.instances.instance import Instance
from pcbench.instances.source import Source


def is_from_release_0_1(record: Record) -> bool:
    return "layout" not in record["source"]


def stored_instance(record: Record, cache: InstanceCache, run_folder: Path) -> Instance:
    """Return the instance that a record was made from.

    Raises InputError if its files cannot be read, and WrongSolution if they have changed.
    """
    failures: list[Exception] = []
    for place in dict.fromkeys(places_of(record, run_folder)):
        try:
            with chdir(place):
                return _from_here(record, cache)
        except (InputError, WrongSolution) as failure:
            failures.append(failure)
    raise next((each for each in failures if isinstance(each, WrongSolution)), failures[-1])


def current_records(records: Sequence[Record], run_folder: Path) -> list[Record]:
    """Leave out, with a warning, the runs of an input that was edited and then solved again."""
    versions_of: dict[str, dict[str, Record]] = defaultdict(dict)
    for record in records:
        spec, checksum = _version(record)
        if record.get("folder"):  # it has files of the user's
            versions_of[spec][checksum] = record
    cache, outdated = InstanceCache(), set[tuple[str, str]]()
    for spec, versions in versions_of.items():
        if len(versions) > 1:
            changed = [each for each in versions.values() if _has_changed(each, cache, run_folder)]
            if 0 < len(changed) < len(versions):
                outdated.update(map(_version, changed))
                warn(f"{spec} was edited and solved again, so its earlier runs are left out")
    return [record for record in records if _version(record) not in outdated]


def _version(record: Record) -> tuple[str, str]:
    """Return the record's spec and its instance's checksum. The record may be malformed."""
    source = record.get("source")
    spec = source.get("spec") if isinstance(source, dict) else None
    return os.path.normpath(str(spec)), str(record.get("checksum"))


def _has_changed(record: Record, cache: InstanceCache, run_folder: Path) -> bool:
    try:
        stored_instance(record, cache, run_folder)
    except (InputError, WrongSolution):
        return True
    except (LookupError, TypeError):  # it is malformed, which the command will report
        return False
    return False


def _from_here(record: Record, cache: InstanceCache) -> Instance:
    source = source_of(record)
    if source.positions:  # they are only for maps, so a record stands without them
        with suppress(InputError, WrongSolution):
            return _checked(record, source, cache)
    instance = _checked(record, replace(source, positions=None), cache)
    if source.positions:
        warn(f"{source.spec}: its --positions cannot be read, so maps go without them")
    return instance


def _checked(record: Record, source: Source, cache: InstanceCache) -> Instance:
    """Return the instance of the first possible reading that has the record's checksum."""
    here = str(Path.cwd()) if record.get("folder") else ""
    readings: list[str | None] = [None]  # at last, as today's rules read it
    if source.read_as:
        readings = [source.read_as, *readings]
    elif source.reads_files:
        readings = [*older_readings(record), *readings]
    failures = []
    for read_as in readings:
        try:
            with warnings.catch_warnings(action="ignore"):  # they were given when it was solved
                instance = cache.get(replace(source, read_as=read_as), here)
        except InputError as failure:
            failures.append(failure)
            continue
        for each in _as_it_may_have_been(instance, record):
            if each.checksum == record["checksum"]:
                return each
    if len(failures) == len(readings):
        raise failures[-1]
    raise WrongSolution(f"{source.spec} is no longer the instance that was solved; run it again")


def _as_it_may_have_been(instance: Instance, record: Record) -> Iterator[Instance]:
    """Yield the instance, and then what earlier releases may have made of the same files."""
    yield instance
    if instance.other_setup_costs:  # up to 0.3, only the first type's setup costs were kept
        yield (instance := replace(instance, other_setup_costs=()))
    if is_from_release_0_1(record):  # it skipped CVRPLIB's loads, which --attributes could give
        for demands, capacities in product((instance.demands, None), (instance.capacities, None)):
            yield replace(instance, demands=demands, capacities=capacities)
