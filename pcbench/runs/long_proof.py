"""What a run is given so that a long proof can outlive it, or use other machines."""

from dataclasses import dataclass
from pathlib import Path

STATE_FILE = "open.npz"
"""The file that makes a folder a checkpoint."""


@dataclass(frozen=True)
class LongProof:
    checkpoint: Path | None = None
    """The folder in which the proof is saved. The run goes on from what it holds."""
    identity: str = ""
    """A digest of the instance and the question. A checkpoint that has another is not used."""
    scheduler: str | None = None
    """The address of the Dask cluster that explores the proof's subtrees, for --split."""


IN_THIS_PROCESS = LongProof()
