"""What all plots share. They use no window, and a user's text is never read as mathematics."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "pcbench",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
}
_COLOURS = "#000000", "#0060a8", "#b84a00", "#00734f", "#8e3b8e", "#666666"
_DASHES = "-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5))
_MARKERS = "os^Dv<>"  # each is seen to be hollow, as a filled one can have a meaning


@contextmanager
def new_figure(width: float = 7, height: float = 4.2) -> Iterator[Figure]:
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type,unused-ignore]
        yield Figure(figsize=(width, height), layout="constrained")


def logarithmic(axes: Axes, which: str, base: int = 10) -> None:
    """With plain numbers at the ticks: the usual powers are written as mathematics."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    (axes.set_xscale if which == "x" else axes.set_yscale)("log", base=base)
    axis.set_major_formatter("{x:g}")
    low, high = axis.get_view_interval()
    if base == 10 and high < 30 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_minor_formatter(NullFormatter())


def rendered(figure: Figure, form: str) -> bytes:
    content = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type,unused-ignore]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=form, dpi=130)
    return content.getvalue()


def series_style(number: int) -> dict[str, Any]:
    """Told apart by dashes and markers alone, so that a figure survives black-and-white print."""
    return {
        "color": _COLOURS[number % len(_COLOURS)],
        "linestyle": _DASHES[number % len(_DASHES)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "markersize": 5,
        "fillstyle": "none",
    }
