"""What the commands that solve have in common: workers, a run folder and progress."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from pcbench.bench.worker import Worker
from pcbench.errors import InputError

if TYPE_CHECKING:
    from pcbench.bench.plan import Job, Shelf
    from pcbench.bench.store import Store


@contextmanager
def local_workers(number: int) -> Iterator[list[Worker]]:
    workers = [Worker() for _ in range(number)]
    try:
        yield workers
    finally:
        for worker in workers:
            worker.close()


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


def run_missing(
    jobs: Sequence["Job"],
    shelf: "Shelf",
    store: "Store",
    workers: Sequence[Worker],
    start_within: float = math.inf,
) -> None:
    from pcbench.bench.campaign import run_locally
    from pcbench.cli.output import say
    from pcbench.cli.progress import watching

    missing = [job for job in jobs if not store.is_finished(job.id)]
    if len(missing) < len(jobs):
        say(f"{len(jobs) - len(missing)} of {len(jobs)} runs are already in {store.folder}")
    try:
        with watching(len(missing)) as watcher:
            run_locally(missing, shelf, store, workers, watcher, start_within)
    except (KeyboardInterrupt, OSError):
        say(f"Finished runs are kept. To go on, give the same command with --out {store.folder}")
        raise
