"""Load again the instance that a record was made from."""

import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import chdir, suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

from pcbench.bench.jobs import InstanceCache
from pcbench.bench.record import Record, places_of
from pcbench.errors import InputError, WrongSolution, warn
from pcbench.instances.instance import Instance
from pcbench.instances.source import Source


def is_from_release_0_1(record: Record) -> bool:
    return "layout" not in record["source"]


def _is_from_a_release(record: Record) -> bool:
    """0.1 or 0.2."""
    return is_from_release_0_1(record) or "encoding" not in record["source"]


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
    source = Source(**record["source"])
    if source.positions:  # they are only for maps, so a record stands without them
        with suppress(InputError, WrongSolution):
            return _checked(record, source, cache)
    instance = _checked(record, replace(source, positions=None), cache)
    if source.positions:
        warn(f"{source.spec}: its --positions cannot be read, so maps go without them")
    return instance


def _checked(record: Record, source: Source, cache: InstanceCache) -> Instance:
    here = str(Path.cwd()) if record.get("folder") else ""
    try:
        instance = cache.get(source, here)
    except InputError as error:
        if not _is_from_a_release(record) or source.layout:
            raise
        # Those took for a matrix some tables of which we now ask what they are.
        try:
            instance = cache.get(replace(source, layout="matrix"), here)
        except InputError:
            raise error from None
    if instance.checksum == record["checksum"]:
        return instance
    if not is_from_release_0_1(record):
        misread = ": it has changed, or pcbench 0.2 misread it; run it again"
        cause = misread * (_is_from_a_release(record) and source.reads_files)
        raise WrongSolution(f"{source.spec} is no longer the instance that was solved{cause}")
    # It skipped CVRPLIB's demands and capacity, which --attributes could then give.
    for demands, capacities in product((None, instance.demands), (None, instance.capacities)):
        older = replace(instance, demands=demands, capacities=capacities)
        if older.checksum == record["checksum"]:
            return older
    raise WrongSolution(
        f"{source.spec} is no longer the instance that was solved: it has changed, or pcbench 0.1 "
        "misread it as a matrix; run it again"
    )
