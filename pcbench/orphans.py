"""No process of ours outlives the one that started it, however that ends."""

import signal
import sys


def die_with_parent() -> None:
    """On Linux. Elsewhere a process must watch a pipe from its parent."""
    if sys.platform == "linux":
        import ctypes

        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, int(signal.SIGKILL))
