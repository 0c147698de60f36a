"""The ids of the built-in tables, and the lists and ranges of them that a user may type."""

import re
from collections.abc import Sequence
from pathlib import Path

CORE = ("1", "2", "3", *(f"4.{k}" for k in range(5, 13)))
"""The tables in which Shih and Calik compare the exact methods."""

_NUMBERED = r"([a-z]+-|)(\d+(?:\.\d+)?)"
_RANGE = re.compile(rf"{_NUMBERED}-\1?(\d+(?:\.\d+)?)")


def folder() -> Path:
    """Return the folder of the configs: inside the installed package, or atop a checkout."""
    packaged = Path(__file__).with_name("configs")
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "configs"


def built_in() -> list[str]:
    """Return the ids of all built-in tables, the main ones first."""
    others = {path.stem for path in folder().glob("*.toml")} - set(CORE)
    return [*CORE, *sorted(others, key=_natural_order)]


def table_names(typed: Sequence[str]) -> list[str]:
    """Return the ids and paths that words such as `core`, `1,2,3` or `4.5-4.12` stand for."""
    terms = [
        term.strip()
        for word in typed
        for term in ([word] if Path(word).is_file() else word.split(","))
    ]
    return list(dict.fromkeys(name for term in terms if term for name in _expanded(term)))


def _expanded(term: str) -> list[str]:
    if term.lower() in ("all", "core"):
        return built_in() if term.lower() == "all" else list(CORE)
    if Path(term).is_file() or not (ends := _RANGE.fullmatch(term.lower())):
        return [term]
    first, last = ends[1] + ends[2], ends[1] + ends[3]
    in_order = sorted(built_in(), key=_natural_order)
    if first not in in_order or last not in in_order:
        return [term]
    return in_order[in_order.index(first) : in_order.index(last) + 1] or [term]


def _natural_order(name: str) -> list[str]:
    return [part.zfill(4) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
