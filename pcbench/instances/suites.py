"""Suites: named sets of instances, with their values of p and their convention."""

import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from pcbench.errors import InputError, did_you_mean
from pcbench.instances.source import Source
from pcbench.instances.specs import expand, is_file

PREFIX = "suite:"


class Cases(NamedTuple):
    """One instance, at these values of p or else at its own."""

    source: Source
    ps: Sequence[Any] | None = None


@dataclass(frozen=True)
class Member:
    name: str
    ps: Sequence[int] | None
    loading: dict[str, Any]


@dataclass(frozen=True)
class Suite:
    title: str
    members: list[Member]

    @property
    def case_count(self) -> int:
        return sum(len(member.ps or [None]) for member in self.members)


@cache
def suites() -> dict[str, Suite]:
    text = (files("pcbench.instances.library") / "data" / "suites.toml").read_text()
    return {
        name: Suite(own["title"], [each for group in own["groups"] for each in _members(**group)])
        for name, own in tomllib.loads(text).items()
    }


def _members(instances: list[str], p: list[int] | None = None, **loading: Any) -> list[Member]:
    return [Member(name, p, loading) for spec in instances for name in expand(spec)]


def members_of(spec: str, ps: Sequence[Any] | None = None) -> list[Member]:
    """Of any spec. In a suite that has values of p, `ps` picks among them."""
    if not spec.lower().startswith(PREFIX) or is_file(spec):
        return [Member(name, ps, {}) for name in expand(spec)]
    if (name := spec.lower().removeprefix(PREFIX)) not in suites():
        hint = did_you_mean(name, suites())
        raise InputError(f"{spec}: no such suite{hint}; choose from {', '.join(suites())}")
    picked = []
    for member in suites()[name].members:
        own = [p for p in member.ps if ps is None or p in ps] if member.ps else ps
        if own != []:
            picked.append(Member(member.name, own, member.loading))
    if not picked:
        raise InputError(f"{spec} has no case with that p")
    return picked


def cases_of(specs: Iterable[str], ps: Sequence[Any] | None, **loading: Any) -> list[Cases]:
    """What is given in `loading` goes before a suite's convention."""
    given = {name: value for name, value in loading.items() if value not in (None, False, ())}
    return [
        Cases(Source(member.name, **member.loading | given), member.ps)
        for spec in specs
        for member in members_of(spec, ps)
    ]
