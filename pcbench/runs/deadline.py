"""The one moment after which no method's answer scores."""

import math

MOST_HANDOVER_SECONDS = 0.5
"""A solver that stops itself at the limit takes a moment to hand in what it found before."""
_HANDOVER_SHARE = 0.1  # of the time limit, so that a short limit is not stretched


def deadline(time_limit: float | None) -> float:
    """Return the seconds until which an answer scores: the limit, and a moment to hand it in."""
    if not time_limit:
        return math.inf
    return time_limit + min(_HANDOVER_SHARE * time_limit, MOST_HANDOVER_SECONDS)


def too_late(value: float, at: float, time_limit: float | None) -> str:
    """Return the remark on an answer that came after the deadline."""
    return (
        f"an answer worth {value:.12g} came at {at:.3g} s, too long after the time limit of "
        f"{time_limit:g} s, and does not score"
    )
