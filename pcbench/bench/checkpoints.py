"""The checkpoints in a run folder: which job has which, and which one a job may take over."""

import hashlib
import json
import shutil
from contextlib import suppress
from pathlib import Path

from pcbench.bench.jobs import Job
from pcbench.output.names import file_stem
from pcbench.runs.long_proof import IN_THIS_PROCESS, STATE_FILE, LongProof
from pcbench.solving.settling import has_long_proofs

CHECKPOINTS = "checkpoints"
_LIMITS = (
    "time_limit",
    "subproblem_limit",
    "memory_limit",
    "threads",
    "split",
    "tolerance",
    "target",
)
"""The options that may change from one run of a proof to the next."""


def long_proof_of(run_folder: Path, job: Job, scheduler: str | None = None) -> LongProof:
    """Return where this job's proof is saved, if it can be, and which cluster splits it."""
    if not has_long_proofs(job.options):
        return IN_THIS_PROCESS
    folder = run_folder / CHECKPOINTS / f"{_stem(job)}-{job.id[:8]}"
    return LongProof(folder, _identity(job), scheduler if job.options.split else None)


def take_over(run_folder: Path, job: Job) -> bool:
    """Give the job the latest checkpoint of its question, whatever limits that run had.

    Returns whether there is one.
    """
    own = long_proof_of(run_folder, job).checkpoint
    if own is None or not own.parent.is_dir():
        return False
    if (own / STATE_FILE).exists():
        return True
    prefix = f"{_stem(job)}-"
    alike = [each / STATE_FILE for each in own.parent.iterdir() if each.name.startswith(prefix)]
    if not (saved := [state for state in alike if state.exists()]):
        return False
    shutil.rmtree(own, ignore_errors=True)
    max(saved, key=lambda state: state.stat().st_mtime).parent.rename(own)
    return True


def discard(run_folder: Path, job: Job) -> None:
    """Delete the checkpoint of a job whose proof has ended, or that is to be made afresh."""
    if (own := long_proof_of(run_folder, job).checkpoint) and own.exists():
        shutil.rmtree(own, ignore_errors=True)
        with suppress(OSError):
            own.parent.rmdir()


def _stem(job: Job) -> str:
    return f"{file_stem(job.name)}-{_identity(job)[:12]}"


def _identity(job: Job) -> str:
    """Return a digest of the job's question. Unlike its id, it outlasts a version of pcbench."""
    chosen = {name: value for name, value in job.options.chosen().items() if name not in _LIMITS}
    return hashlib.sha256(json.dumps([job.checksum, chosen], sort_keys=True).encode()).hexdigest()
