"""The options that shape an instance."""

import csv
import io
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pcbench.declared import check_declared, option
from pcbench.errors import InputError


def _path(name: str, path: str | os.PathLike[str]) -> str:
    return os.fspath(path)


def _paths(name: str, paths: Any) -> tuple[str, ...] | None:
    several = isinstance(paths, list | tuple)
    return tuple(map(os.fspath, paths if several else [paths])) or None


def _columns(name: str, columns: str | Mapping[str, str]) -> str | None:
    if isinstance(columns, str):
        return columns
    if not isinstance(columns, Mapping):
        raise InputError(f"columns must be text or a dict of ROLE: HEADER, not {columns!r}")
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(f"{role}={name}" for role, name in columns.items())
    return text.getvalue() or None


def _encoding(name: str, encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"Python knows no text encoding {encoding!r}") from None
    return encoding


_LAYOUTS = "points", "matrix", "edges", "od", "condensed", "triangle", "covers", "adjacency"
_ROUNDINGS = "nearest", "floor", "ceil", "hundredths", "none"


@dataclass(frozen=True, kw_only=True)
class Loading:
    layout: str | None = option(
        None, str, "What your table is; od has a row for each client and site.", choices=_LAYOUTS
    )
    columns: str | None = option(
        None,
        str,
        "Such as lat=Y,lon=X,weight=#4, or demand=none.",
        "ROLE=HEADER,...",
        check=_columns,
    )
    encoding: str | None = option(
        None, str, "Of your files, such as cp949. Default: Unicode.", "NAME", check=_encoding
    )
    directed: bool = option(False, bool, "Edges are one-way; clients travel to the site.")
    undirected: bool = option(False, bool, "Every edge is two-way, whatever the file suggests.")
    attributes: str | None = option(
        None, str, "A table of weights, demands and so on.", "FILE", check=_path
    )
    sites: str | None = option(
        None, str, "Candidate sites other than the clients.", "FILE", check=_path
    )
    open: str | None = option(
        None, str, "Sites already open; they count towards p.", "A,B|FILE", check=_path
    )
    rounding: str | None = option(
        None, str, "Of distances. Default: the format's own rule.", choices=_ROUNDINGS
    )
    truncate_coordinates: bool = option(False, bool, "Calik's convention for u1817.")
    euclidean: bool = option(False, bool, "Straight lines on a plane, whatever the format says.")
    weights: str | None = option(None, str, "Draw client weights from the seed.", "uniform:1:10")
    deviations: str | None = option(None, str, "Draw their deviations likewise.", "uniform:0:3")
    positions: tuple[str, ...] | None = option(
        None,
        str,
        "Coordinates by label, for maps. Twice for clients and sites.",
        "FILE",
        check=_paths,
        may_repeat=True,
    )

    def __post_init__(self) -> None:
        check_declared(self)
        if self.directed and self.undirected:
            raise InputError("give --directed or --undirected, not both")
