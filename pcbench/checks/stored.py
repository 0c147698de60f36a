"""Load again the instance that a record was made from."""

from contextlib import chdir, suppress
from dataclasses import replace
from itertools import product

from pcbench.bench.jobs import InstanceCache
from pcbench.bench.record import Record
from pcbench.errors import InputError, WrongSolution, warn
from pcbench.instances.instance import Instance
from pcbench.instances.source import Source


def is_from_release_0_1(record: Record) -> bool:
    return "layout" not in record["source"]


def _is_from_a_release(record: Record) -> bool:
    """0.1 or 0.2."""
    return is_from_release_0_1(record) or "encoding" not in record["source"]


def stored_instance(record: Record, cache: InstanceCache) -> Instance:
    source = Source(**record["source"])
    if source.positions:  # they are only for maps, so a record stands without them
        with suppress(InputError, WrongSolution):
            return _checked(record, source, cache)
        warn(f"{source.spec}: its --positions cannot be read, so maps go without them")
    return _checked(record, replace(source, positions=None), cache)


def _checked(record: Record, source: Source, cache: InstanceCache) -> Instance:
    try:
        instance = _load(record, source, cache)
    except InputError as error:
        if not _is_from_a_release(record) or source.layout:
            raise
        # Those took for a matrix some tables of which we now ask what they are.
        try:
            instance = _load(record, replace(source, layout="matrix"), cache)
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


def _load(record: Record, source: Source, cache: InstanceCache) -> Instance:
    """Files are looked for from the folder that the run was started in, then from this one."""
    if record.get("folder"):
        with suppress(OSError, InputError), chdir(record["folder"]):
            return cache.get(source, record["folder"])
    return cache.get(source)
