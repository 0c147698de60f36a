"""`pcbench rerun`"""

from collections import defaultdict
from contextlib import chdir
from pathlib import Path

import click

from pcbench.cli.flags import format_flag, jobs_flag, scheduler_flag
from pcbench.errors import InputError


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="The new run folder. Default: one under results/.",
)
@click.option("--resume", is_flag=True, help="Keep the runs that --out holds already.")
@jobs_flag
@scheduler_flag
@format_flag
def rerun(
    folder: Path, out: Path | None, resume: bool, jobs: int | None, scheduler: str | None, form: str
) -> int:
    """Make the runs of a folder again, with today's code and today's build of your own."""
    from pcbench.bench import checkpoints
    from pcbench.bench.again import jobs_again
    from pcbench.bench.outputs import SUMMARY
    from pcbench.bench.store import folder_of, read_records
    from pcbench.checks.stored import current_records
    from pcbench.cli import running
    from pcbench.cli.output import say
    from pcbench.published.best import BEST_KNOWN

    if out is not None and out.resolve() == folder_of(folder).resolve():
        raise InputError(
            f"--out {out}: give a new folder, so that the earlier runs can be compared"
        )
    by_folder = defaultdict(list)
    for record in current_records(read_records(folder), folder_of(folder)):
        if record.get("id", "").startswith("plan-"):
            raise InputError(f"{folder} holds a plan; give its `pcbench plan` command again")
        if "imported" not in record:
            by_folder[record.get("folder")].append(record)
    if not by_folder:
        raise InputError(f"{folder} holds only imported results, which cannot be run")
    groups = [jobs_again(records, folder_of(folder)) for records in by_folder.values()]
    planned = [job for _, _, own in groups for job in own]
    running.say_how_files_were_read(planned)
    if scheduler is None:
        running.warn_if_crowded(jobs or 1, max(job.options.threads for job in planned))
    run_ids = list(dict.fromkeys(job.id for job in planned))
    with running.open_store(out, [SUMMARY], resume) as store:
        if not resume:
            if finished := sum(map(store.is_finished, run_ids)):
                say(f"{finished} of the runs in {out} are made again; --resume would keep them.")
            for job in planned:
                if store.is_finished(job.id):
                    checkpoints.discard(store.resolved_folder, job)
            store.mark_stale(run_ids)
        running.prepare_folder(store, planned, resume)
        for place, cache, own in groups:
            split = any(job.options.split for job in own)
            with chdir(place), running.open_pool(jobs, scheduler, split) as pool:
                running.run_missing(own, cache, store, pool)
        return running.present(store, run_ids, form, BEST_KNOWN)
