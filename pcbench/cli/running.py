"""What the commands that solve have in common: workers, a run folder and progress."""

import math
import os
import shlex
import subprocess
import time
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, closing
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pcbench.bench.pool import LocalPool
from pcbench.errors import InputError, warn

if TYPE_CHECKING:
    from pcbench.bench.campaign import Pool
    from pcbench.bench.jobs import InstanceCache, Job
    from pcbench.bench.record import Record
    from pcbench.bench.store import Store
    from pcbench.published.best import BestKnown

_PROOFS_SHOWN = 5  # lines; the records have the estimates of all


def open_pool(
    jobs: int | None, scheduler: str | None, split: bool = False
) -> AbstractContextManager["Pool"]:
    """Return where the runs are made. With `split` that is here, and the cluster helps them."""
    if scheduler is None:
        if split:
            raise InputError("--split needs --scheduler, the cluster to spread the proofs over")
        return closing(LocalPool(jobs or 1))
    from pcbench.bench.cluster import Cluster

    cluster = Cluster(scheduler, jobs)
    if not split:
        return closing(cluster)
    with closing(cluster):
        cluster.load_the_tree()
    return closing(LocalPool(jobs or 1, scheduler))


def warn_if_crowded(jobs: int, threads: int) -> None:
    from pcbench.bench.machine import core_count

    if jobs * threads > core_count():
        warn(
            f"--jobs {jobs} x --threads {threads} is more than the {core_count()} cores here, "
            "so the times will be too long to compare"
        )


def say_how_files_were_read(jobs: Iterable["Job"]) -> None:
    from pcbench.cli.output import say

    for reading in dict.fromkeys(job.reading for job in jobs if job.reading):
        say(f"{reading}.")


def open_store(out: Path | None, outputs: Iterable[str], resume: bool = False) -> "Store":
    """Return the run folder `out`, or a new one. Raises InputError if one of the files that the
    command will write, `outputs`, would replace a file of the user's."""
    from pcbench.bench.outputs import output_folder
    from pcbench.bench.store import Store

    if out is not None:
        output_folder(out).claim(outputs)
    elif resume:
        raise InputError("--resume needs --out, the folder to go on from")
    return Store(out or new_folder())


def new_folder() -> Path:
    stem = time.strftime("run-%Y%m%d-%H%M%S")
    for attempt in count(1):
        folder = Path("results", stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            if isinstance(error, FileExistsError) and folder.exists():
                continue
            raise InputError(f"{folder}: {error.strerror}; choose a folder with --out") from None
        break
    return folder


def prepare_folder(store: "Store", jobs: Sequence["Job"], resume: bool) -> None:
    """See to it that nothing in the run folder passes for a result that it may no longer be."""
    from pcbench.cli.output import say

    say_what_is_outdated(store, {(job.source.spec, job.name, job.checksum) for job in jobs})
    if resume:
        _reopen_proofs(store, jobs)
        return
    users_runs = list({job.id for job in jobs if job.users})
    if finished := sum(map(store.is_finished, users_runs)):
        say(
            f"{finished} of the runs in {store.folder} used your own code, which may have changed, "
            "so they are made again; --resume would keep them."
        )
    store.mark_stale(users_runs)


def _reopen_proofs(store: "Store", jobs: Sequence["Job"]) -> None:
    """Let the proofs that a time limit left open go on.

    While a command has runs still to make, its finished runs get no more time than those will.
    """
    from pcbench.bench.checkpoints import take_over
    from pcbench.cli.output import say

    saved = [job for job in jobs if take_over(store.resolved_folder, job)]
    timed_out = [
        record["id"]
        for record in store.records([job.id for job in saved if store.is_finished(job.id)])
        if record["timed_out"]
    ]
    if all(store.is_finished(job.id) for job in jobs):
        for run_id in timed_out:
            store.reopen(run_id)
    elif timed_out:
        say(f"The missing runs come first. Then --resume continues {len(timed_out)} open proofs.")


def say_what_is_outdated(store: "Store", inputs: Iterable[tuple[str, str, str]]) -> None:
    """Set aside the maps, assignments and reports of inputs that have changed, and say so."""
    from pcbench.bench.outputs import set_outdated_aside
    from pcbench.cli.output import say

    if moved := set_outdated_aside(store, inputs):
        folders = ", ".join(sorted({str(path.parent) for path in moved}))
        say(f"The input has changed, so what was made from it before is moved to {folders}.")


def command_to_resume(folder: Path) -> str:
    """Return the command that is running, with the options that make it go on in `folder`."""
    context = click.get_current_context()
    words = ["pcbench", *context.obj]
    if context.params["out"] is None:
        words += ["--out", str(folder)]
    if not context.params["resume"]:
        words.append("--resume")
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def run_missing(
    jobs: Sequence["Job"],
    cache: "InstanceCache",
    store: "Store",
    pool: "Pool",
    start_within: float = math.inf,
) -> None:
    from pcbench.bench.campaign import run_campaign
    from pcbench.cli.output import say
    from pcbench.cli.progress import watching

    missing = [job for job in jobs if not store.is_finished(job.id)]
    if len(missing) < len(jobs):
        say(f"{len(jobs) - len(missing)} of {len(jobs)} runs are already in {store.folder}")
    try:
        with watching(len(missing)) as watcher:
            run_campaign(missing, cache, store, pool, watcher, start_within)
    except (KeyboardInterrupt, OSError) as error:
        more = ", and the best solution of each other" * isinstance(error, KeyboardInterrupt)
        say(f"Finished runs are kept{more}.")
        say(f"To go on: {command_to_resume(store.folder)}")
        raise


def present(store: "Store", run_ids: list[str], form: str, known: "BestKnown") -> int:
    """Prints the runs, and returns the exit status."""
    from pcbench.bench.outputs import SUMMARY, output_folder
    from pcbench.bench.record import run_name
    from pcbench.checks.faults import faults, new_bests
    from pcbench.cli.output import print_json, print_table, say
    from pcbench.output.table import to_csv
    from pcbench.report.runs import runs_for_people, runs_for_programs

    records = partial(store.records, run_ids)
    flat = runs_for_programs(records(), known)
    if form == "json":
        print_json(records())
    else:
        print_table(flat if form == "csv" else runs_for_people(records(), known), form)
    output_folder(store.folder).write({SUMMARY: to_csv(flat)})
    say(f"Records: {store.folder / store.path.name}")
    for news in new_bests(records(), known):
        say(news)
    _say_how_far_proofs_are(records())
    failed = faults(records, known)
    for record, cause in failed:
        say(f"FAILED {run_name(record)}: {cause}")
    return 1 if failed else 0


def _say_how_far_proofs_are(records: Iterable["Record"]) -> None:
    """Give the estimates for the few open proofs that are nearest to their end."""
    from pcbench.bench.record import run_name
    from pcbench.cli.output import say
    from pcbench.cli.progress import proof_progress

    estimates = sorted(
        (details["seconds_left"], details["share_proved"], run_name(record))
        for record in records
        if "seconds_left" in (details := record.get("details", {}))
    )
    for seconds_left, share, name in estimates[:_PROOFS_SHOWN]:
        say(f"{name}: {proof_progress(share, seconds_left)}")
    if estimates:
        say("An open proof goes on with --resume and the same --out.")
