"""What a run took of the machine. The command's start-up needs this, so it imports no NumPy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Usage:
    """With the processes that the run started."""

    cpu_seconds: float
    peak_mb: float
