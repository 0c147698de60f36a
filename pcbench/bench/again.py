"""Turn stored records back into the jobs that made them."""

from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path

from pcbench.bench.jobs import InstanceCache, Job
from pcbench.bench.record import Record, options_of, places_of, run_name, source_of
from pcbench.errors import InputError, about
from pcbench.solving.settling import settle


def jobs_again(
    records: Sequence[Record], run_folder: Path
) -> tuple[Path, InstanceCache, list[Job]]:
    """Return the folder to run in, the instances and the jobs of records made in one folder.

    That is the current folder if it has all their files, so that a new checkout runs its own
    build, and else the one in which they were made.
    """
    try:
        return Path.cwd(), *_jobs(records)
    except InputError:
        made_in = places_of(records[0], run_folder)[0]
        with chdir(made_in):
            return made_in, *_jobs(records)


def _jobs(records: Sequence[Record]) -> tuple[InstanceCache, list[Job]]:
    cache, jobs = InstanceCache(), {}
    for record in records:
        with about(run_name(record)):
            try:
                source, options = source_of(record), options_of(record)
            except (KeyError, TypeError) as error:
                raise InputError(f"the record does not say how to run it: {error}") from None
            instance = cache.get(source)
            if instance.checksum != record.get("checksum"):
                raise InputError(f"{source.spec} is no longer the instance that was solved")
            job = Job.of(source, instance, settle(instance, options))
        jobs[job.id] = job
    return cache, list(jobs.values())
