"""The options that shape an instance, which several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = (
    click.option(
        "--layout",
        type=click.Choice(["points", "matrix", "edges", "od"]),
        help="What your table is; od has a row for each client and site.",
    ),
    click.option("--columns", metavar="ROLE=HEADER,...", help="Such as lat=Y,lon=X,weight=people."),
    click.option("--directed", is_flag=True, help="Edges are one-way; clients travel to the site."),
    click.option("--attributes", metavar="FILE", help="A table of weights, demands and so on."),
    click.option("--sites", metavar="FILE", help="Candidate sites other than the clients."),
    click.option("--open", metavar="A,B|FILE", help="Sites already open; they count towards p."),
    click.option(
        "--rounding",
        type=click.Choice(["nearest", "floor", "ceil", "none"]),
        help="Of distances. Default: the format's own rule.",
    ),
    click.option("--truncate-coordinates", is_flag=True, help="Calik's convention for u1817."),
    click.option("--weights", metavar="uniform:1:10", help="Draw client weights from the seed."),
    click.option("--deviations", metavar="uniform:0:3", help="Draw their deviations likewise."),
    click.option("--seed", default=0, help="For generated data and for the algorithms (0)."),
)
_NAMES = (
    "layout", "columns", "directed", "attributes", "sites", "open", "rounding",
    "truncate_coordinates", "weights", "deviations",
)  # fmt: skip


def loading_options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def take_loading(options: dict[str, Any]) -> dict[str, Any]:
    """Remove them from a command's options, but for the seed, which algorithms use too."""
    return {name: options.pop(name) for name in _NAMES}
