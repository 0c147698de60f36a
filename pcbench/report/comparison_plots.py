"""The figures of `pcbench report`."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from pcbench.output.figures import logarithmic, new_figure, series_style
from pcbench.output.table import show
from pcbench.report.comparison import Comparison
from pcbench.report.statistics import LEAST_SECONDS, performance_ratios

_TRACED_CASES = 6
_VIRTUAL_BEST: dict[str, Any] = {"color": "0.75", "linewidth": 4, "zorder": 0}
_MOST_MARKERS = 12


def _style(method: int, points: int = 1) -> dict[str, Any]:
    return series_style(method) | {"markevery": max(1, points // _MOST_MARKERS)}


def _height(comparison: Comparison, plots: float) -> float:
    return plots + 0.11 * len(comparison.methods)


def _legend(figure: Figure, comparison: Comparison, virtual_best: bool = False) -> None:
    """With its own handles, as matplotlib would drop a name that starts with an underscore."""
    names = [show(name)[:60] for name in comparison.methods] + ["virtual best"] * virtual_best
    styles = [_style(k) for k in range(len(comparison.methods))] + [_VIRTUAL_BEST] * virtual_best
    handles = [Line2D([], [], **style) for style in styles]
    columns = 4 if max(map(len, names)) < 18 else 2
    legend = figure.legend(handles, ["."] * len(names), loc="outside lower center", ncols=columns)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, fontsize=8)


def profile(comparison: Comparison) -> Figure:
    ratios = performance_ratios(comparison.solving_seconds)
    end = 1.5 * ratios[np.isfinite(ratios)].max(initial=2)
    with new_figure(7, _height(comparison, 4.2)) as figure:
        axes = figure.subplots()
        for method, own in enumerate(ratios.T):
            steps = np.unique([1, *own[np.isfinite(own)], end])
            shares = np.searchsorted(np.sort(own), steps, side="right") / len(own)
            axes.step(steps, shares, where="post", **_style(method, len(steps)))
        logarithmic(axes, "x", base=2)
        axes.set(xlim=(1, end), ylim=(-0.02, 1.02), title="Performance profile")
        axes.set(xlabel="time over the fastest method's", ylabel="share of cases solved")
        _legend(figure, comparison)
    return figure


def cactus(comparison: Comparison) -> Figure:
    times = np.maximum(comparison.solving_seconds, LEAST_SECONDS)
    series = [(own, _style(method, len(own))) for method, own in enumerate(times.T)]
    with new_figure(7, _height(comparison, 4.2)) as figure:
        axes = figure.subplots()
        for own, style in [*series, (times.min(axis=1), _VIRTUAL_BEST)]:
            solved = np.sort(own[np.isfinite(own)])
            axes.plot(range(1, len(solved) + 1), solved, **style)
        if np.isfinite(times).any():
            logarithmic(axes, "y")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlim=(0, len(times) + 0.5), title="Cactus plot")
        axes.set(xlabel="cases solved", ylabel="seconds allowed for each")
        _legend(figure, comparison, virtual_best=True)
    return figure


def bounds(comparison: Comparison) -> Figure:
    """For the cases that took longest, each method's first repetition."""
    hardest = np.argsort(-np.nansum(comparison.seconds, axis=1), kind="stable")[:_TRACED_CASES]
    firsts, columns = comparison.runs.drop_duplicates(["case", "method"]), min(2, len(hardest))
    rows = math.ceil(len(hardest) / columns)
    with new_figure(8, _height(comparison, 1 + 2.4 * rows)) as figure:
        for place, case in enumerate(hardest.tolist(), start=1):
            axes = figure.add_subplot(rows, columns, place)
            for run in firsts[firsts.case == case].itertuples():
                if trace := run.record.get("trace"):
                    at, *both = np.array([*trace, [run.seconds, *trace[-1][1:]]], np.float64).T
                    for values in both:
                        times = np.maximum(at, LEAST_SECONDS)
                        axes.step(times, values, where="post", **_style(run.method, 3 * len(at)))
            if 0 < (best := comparison.best[case]) < math.inf:
                axes.axhline(best, color="0.8", linewidth=0.8, zorder=0)
                low, high = axes.get_ylim()
                axes.set_ylim(max(low, 0.4 * best), min(high, 1.6 * best))
            if len(axes.lines) > 1:
                logarithmic(axes, "x")
            axes.set_xlabel("seconds")
            axes.set_title(show(comparison.cases[case])[:50], fontsize=10)
        figure.suptitle("Objective and lower bound over time")
        _legend(figure, comparison)
    return figure


def integrals(comparison: Comparison) -> Figure:
    with new_figure(7, _height(comparison, 4.2)) as figure:
        axes = figure.subplots()
        for method, own in enumerate(comparison.integral.T):
            known = np.maximum(np.sort(own[~np.isnan(own)]), LEAST_SECONDS)
            axes.plot(range(1, len(known) + 1), known, **_style(method, len(known)))
        if not np.isnan(comparison.integral).all():
            logarithmic(axes, "y")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="cases, by rising integral", ylabel="seconds", title="Primal integral")
        _legend(figure, comparison)
    return figure


def gap_profile(comparison: Comparison) -> Figure:
    gaps = comparison.gaps[comparison.best < math.inf]
    end = 1.1 * gaps[np.isfinite(gaps)].max(initial=1)
    with new_figure(7, _height(comparison, 4.2)) as figure:
        axes = figure.subplots()
        for method, own in enumerate(gaps.T if len(gaps) else ()):
            steps = np.unique([0, *own[np.isfinite(own)], end])
            shares = np.searchsorted(np.sort(own), steps, side="right") / len(own)
            axes.step(steps, shares, where="post", clip_on=False, **_style(method, len(steps)))
        axes.set(xlim=(0, end), ylim=(-0.02, 1.02), title="Gap profile")
        axes.set(xlabel="gap to the best known, %", ylabel="share of cases within it")
        _legend(figure, comparison)
    return figure


def time_to_target(comparison: Comparison) -> Figure:
    """Aiex, Resende and Ribeiro (2007), over all the runs. One that missed it never counts."""
    runs = comparison.runs[comparison.runs.best < math.inf]
    times = np.maximum(runs.seconds_to_target, LEAST_SECONDS)
    end = max(2 * LEAST_SECONDS, 1.2 * runs.counted_seconds.fillna(0).max())
    start = times.dropna().to_numpy().min(initial=end / 2) / 1.5
    with new_figure(7, _height(comparison, 4.2)) as figure:
        axes = figure.subplots()
        for method, own in times.groupby(runs.method):
            reached = np.sort(own.dropna())
            steps = np.unique([start, *reached, end])
            shares = np.searchsorted(reached, steps, side="right") / len(own)
            axes.step(steps, shares, where="post", **_style(method, len(steps)))
        axes.set(xlim=(start, end), ylim=(-0.02, 1.02), title="Time to target")
        logarithmic(axes, "x")
        axes.set(xlabel="seconds", ylabel="share of runs that have reached the target")
        _legend(figure, comparison)
    return figure


FIGURES = {
    "time-to-target": time_to_target,
    "gaps": gap_profile,
    "profile": profile,
    "cactus": cactus,
    "bounds": bounds,
    "primal-integral": integrals,
}
