"""What the user says of the files, and a note of how each was read."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from pcbench.errors import InputError, did_you_mean
from pcbench.instances import names
from pcbench.instances.names import EARTH, PAIR, PLANE, column_name, squeezed

T = TypeVar("T")
Roles = dict[str, int]
"""The column of each role."""
ReadAs = dict[str, dict[str, Any]]
"""For each file of an instance, every decision that was made in reading it. Records store this."""

_ENDS = {None: [EARTH, PLANE, PAIR], "points": [EARTH, PLANE], "edges": [PAIR], "od": [PAIR]}


@dataclass(frozen=True)
class Reading:
    """The options on how to read, and what is noted during one loading of an instance."""

    layout: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    directed: bool | None = None
    """True for --directed, False for --undirected, and None to leave it to the file."""
    encoding: str | None = None
    stored: ReadAs = field(default_factory=dict)
    """The decisions of an earlier loading, which are followed and not made again."""
    notes: ReadAs = field(default_factory=dict)
    part: str = ""
    """The key of the file in hand in `stored` and `notes`."""
    systems: list[str] = field(default_factory=list)
    """The coordinate system of the clients' points, if it is known, for the sites to follow."""
    spare_columns: dict[str, list[str]] = field(default_factory=dict)
    """Where the sites have only row numbers: the unused columns, which may hold their labels."""
    used: set[tuple[str, str]] = field(default_factory=set)

    def of(self, part: str) -> "Reading":
        """Return the reading of the next file of this kind, such as `spec` or `sites`."""
        while part in self.notes:
            part += "+"
        self.notes[part] = {}
        layout = self.stored.get(part, {}).get("layout", self.layout)
        return replace(self, part=part, layout=layout if part.startswith("spec") else None)

    @property
    def settled(self) -> Mapping[str, Any]:
        """The stored decisions on the file in hand."""
        return self.stored.get(self.part, {})

    def decided(self, question: str, answer: T) -> T:
        """Return the stored answer to a question about this file, or else this one. Note it."""
        answer = self.settled.get(question, answer)
        self.note(**{question: answer})
        return answer

    def note(self, **answers: Any) -> None:
        self.notes.setdefault(self.part, {}).update(answers)

    def declines(self, role: str) -> bool:
        """Return whether --columns says that no column has this role."""
        return any(pair[0] == role and pair[1].lower() == "none" for pair in self.columns)

    @property
    def _wanted(self) -> Sequence[tuple[str, str]]:
        if "columns" in self.settled:
            return list(self.settled["columns"].items())
        return [pair for pair in self.columns if not self.declines(pair[0])]

    @property
    def has_positions(self) -> bool:
        return any(_position(header) is not None for _, header in self._wanted)

    def chosen(self, headers: Sequence[str]) -> Roles:
        """Return the roles that --columns gives to these headers."""
        roles: Roles = {}
        for role, wanted in self._wanted:
            for column in matches(wanted, headers):
                if roles.setdefault(role, column) != column:
                    raise InputError(f"--columns: there are two columns for {role}")
        return roles

    def roles(self, headers: Sequence[str]) -> Roles:
        """Return the roles that --columns gives, and those that the other headers name."""
        roles = self.chosen(headers)
        if "columns" in self.settled:
            return roles
        kinds = [kind for kind in _ENDS[None] if roles.keys() & kind] or _ENDS.get(self.layout, [])
        allowed = {*names.ATTRIBUTES, "length", *(role for kind in kinds for role in kind)}
        allowed = {role for role in allowed - roles.keys() if not self.declines(role)}
        free = {k: header for k, header in enumerate(headers) if k not in roles.values()}
        for k, header in free.items():
            if (role := column_name(header)) in allowed:
                roles[f"{role} again" if role in roles else role] = k
        if not any(roles.keys() >= set(kind) for kind in kinds):
            for kind in sorted(kinds, key=lambda kind: kind != PAIR):
                if allowed >= set(kind) and (found := names.other_headers(free, kind)):
                    return dict(zip(kind, found, strict=True)) | roles
        return roles

    def use(self, headers: Sequence[str], roles: Sequence[str]) -> None:
        """Note that a file with these headers has given these roles."""
        self.used.update(p for p in self.columns if p[0] in roles and matches(p[1], headers))

    def refuse_unused(self) -> None:
        for role, header in () if self.stored else self._wanted:
            if (role, header) not in self.used:
                cause = "no file has that column and a use for that role"
                raise InputError(f"--columns {role}={header}: {cause}")


def parse_columns(text: str | None) -> tuple[tuple[str, str], ...]:
    """Return the pairs of a role and a header in the text of --columns."""
    pairs = []
    for entry in next(csv.reader([" ".join((text or "").splitlines())], skipinitialspace=True)):
        role, equals, header = (part.strip() for part in entry.partition("="))
        role = "label" if column_name(role) == "name" else column_name(role)
        if not equals or not header:
            raise InputError(f"--columns {entry}: write ROLE=HEADER")
        if role not in names.ROLES:
            raise InputError(
                f"--columns: there is no role {role!r}{did_you_mean(role, names.ROLES)}; "
                f"the roles are {', '.join(names.ROLES)}"
            )
        pairs.append((role, header.strip('"')))
    return tuple(pairs)


def matches(wanted: str, headers: Sequence[str]) -> list[int]:
    """Return the columns that a header or a position such as `#2` names.

    A header as it is typed goes before one in another case or spacing.
    """
    if (position := _position(wanted)) is not None:
        return [position] if position < len(headers) else []
    for form in str, str.casefold, squeezed:
        if found := [k for k, header in enumerate(headers) if form(header) == form(wanted)]:
            return found
    return []


def _position(wanted: str) -> int | None:
    return int(wanted[1:]) - 1 if re.fullmatch("#[1-9][0-9]{0,8}", wanted) else None
