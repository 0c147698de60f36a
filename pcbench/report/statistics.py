"""The statistics of benchmarking, on plain numbers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pcbench.arrays import Floats

LEAST_SECONDS = 1e-4
"""Shorter times are noise, and would make any ratio possible."""
SAME_VALUE = 1e-9
"""Objectives that are relatively this near count as equal."""


def shifted_geometric_mean(times: ArrayLike, shift: float) -> float:
    """exp(mean(log(t + shift))) - shift (Achterberg 2007)."""
    return float(np.exp(np.log(np.maximum(times, LEAST_SECONDS) + shift).mean()) - shift)


class PairedRatio(NamedTuple):
    """How many times greater a rival's figures are than one's own, on the same cases."""

    mean: float
    low: float
    high: float
    """With `low`, the 95% interval of the mean."""
    wins: int
    losses: int

    def inverted(self) -> "PairedRatio":
        """Return the same comparison from the rival's side."""
        high = 1 / self.low if self.low else math.inf
        return PairedRatio(1 / self.mean, 1 / self.high, high, self.losses, self.wins)

    @property
    def mean_text(self) -> str:
        return _ratio_text(self.mean)

    @property
    def interval_text(self) -> str:
        return f"[{_ratio_text(self.low)}, {_ratio_text(self.high)}]"


def _ratio_text(ratio: float) -> str:
    """Return a ratio with two digits, or near 1, where the side matters, with two decimals."""
    if 0.1 <= ratio < 1.995:
        return f"{ratio:.2f}"
    return f"{ratio:.0f}" if ratio >= 10 else f"{ratio:#.2g}"


def paired_ratio(own: Floats, theirs: Floats) -> PairedRatio:
    """Return the geometric mean of `theirs / own`, with Student's interval on the logarithms.

    Unlike a bootstrap, that interval is not too narrow on a handful of cases.
    """
    from scipy.stats import sem, t

    logs = np.log(np.maximum(theirs, LEAST_SECONDS) / np.maximum(own, LEAST_SECONDS))
    margin = t.ppf(0.975, len(logs) - 1) * sem(logs) if len(logs) > 1 else math.inf
    with np.errstate(over="ignore"):
        mean, low, high = np.exp(logs.mean() + np.array([0, -margin, margin])).tolist()
    return PairedRatio(mean, low, high, int((logs > 0).sum()), int((logs < 0).sum()))


def variation_ratio(own: Floats, theirs: Floats) -> PairedRatio:
    """Return the rival's coefficient of variation over one's own, with a bootstrap interval."""
    from scipy.stats import bootstrap, variation

    def ratio(a: Floats, b: Floats, axis: int = -1) -> Floats:
        tiny = 1e-12  # a resample may hold one case alone
        return np.asarray((variation(b, axis) + tiny) / (variation(a, axis) + tiny))

    samples = np.maximum(own, LEAST_SECONDS), np.maximum(theirs, LEAST_SECONDS)
    low, high = bootstrap(
        samples, ratio, paired=True, n_resamples=2000, method="percentile", rng=0
    ).confidence_interval
    return PairedRatio(float(ratio(*samples)), float(low), float(high), 0, 0)


def performance_ratios(times: Floats) -> Floats:
    """Dolan and Moré (2002). Rows are cases and columns methods; infinity means unsolved.

    A method's profile at r is the share of all cases in which its ratio is at most r.
    """
    times = np.maximum(times, LEAST_SECONDS)
    best = times.min(axis=1, keepdims=True)
    return np.asarray(times / np.where(np.isinf(best), 1, best))


def primal_integral(trace: Sequence[Sequence[float | None]], best: float, horizon: float) -> float:
    """Berthold (2013): the integral of the relative gap to `best`, which is 1 with no solution."""
    total, since, gap = 0.0, 0.0, 1.0
    for at, _, objective in trace:
        if at is not None and objective is not None and at < horizon:
            total, since = total + gap * (at - since), at
            gap = 0.0 if objective <= best else (objective - best) / objective
    return total + gap * (horizon - since)


def variation_percent(values: Sequence[float]) -> float:
    """The sample standard deviation over the mean."""
    mean = math.fsum(values) / len(values)
    return 100 * float(np.std(values, ddof=1)) / mean if mean else 0.0


def percent_gaps(values: Floats, best: Floats) -> Floats:
    """Above the best known: infinite for no solution, and NaN where none is known. Only an
    imported figure can be below it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = 100 * (values / best - 1)
        is_level = np.isclose(values, best, rtol=SAME_VALUE, atol=0)
    return np.where(best < math.inf, np.where(is_level, 0, gaps), np.nan)


def wilcoxon_p(own: Floats, theirs: Floats) -> float:
    """Of the two-sided signed-rank test (Wilcoxon 1945), on the pairs that both have. Equal pairs
    are dropped, and infinity ranks above every number. NaN if there is no pair."""
    from scipy.stats import wilcoxon

    if not (is_pair := ~np.isnan(own) & ~np.isnan(theirs)).any():
        return math.nan
    differences = np.round(np.minimum(own[is_pair], 1e15) - np.minimum(theirs[is_pair], 1e15), 9)
    differences = differences[differences != 0]
    return float(wilcoxon(differences).pvalue) if len(differences) else 1.0


def expected_seconds(to_target: Floats, in_all: Floats) -> float:
    """Return the expected running time (Auger and Hansen 2005): the time of all runs, each up to
    the target if it got there, over the number that did. `to_target` is NaN for the others."""
    has_failed = np.isnan(to_target)
    spent = float(np.where(has_failed, in_all, to_target).sum())
    return spent / int((~has_failed).sum()) if not has_failed.all() else spent * math.inf
