"""What the user says of a table, and from that and its header, the role of each column."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pcbench.errors import InputError, did_you_mean
from pcbench.instances import names
from pcbench.instances.names import column_name, squeezed
from pcbench.instances.readers.doubt import Doubt, Hint

PLANE, EARTH, PAIR = ("x", "y"), ("lat", "lon"), ("from", "to")

Roles = dict[str, int]
"""The column of each role."""


@dataclass(frozen=True)
class Reading:
    """The options on how to read, and what is learnt in one loading of an instance's files."""

    layout: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    directed: bool = False
    encoding: str | None = None
    doubts: list[Doubt] = field(default_factory=list)
    """Of the file in hand. They become warnings once their hints have been tried."""
    systems: list[str] = field(default_factory=list)
    """The coordinate system of the clients' points, if it is known, for the sites to follow."""
    _used: set[tuple[str, str]] = field(default_factory=set)

    @classmethod
    def parse(
        cls, layout: str | None, columns: str | None, directed: bool, encoding: str | None
    ) -> "Reading":
        pairs = []
        for entry in next(
            csv.reader([" ".join((columns or "").splitlines())], skipinitialspace=True)
        ):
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
        return cls(layout, tuple(pairs), bool(directed), encoding)

    def chosen(self, headers: Sequence[str]) -> Roles:
        """The roles that --columns gives. A header as typed goes before one in another case."""
        roles: Roles = {}
        for role, wanted in self.columns:
            for form in str, str.casefold, squeezed:
                found = [k for k, header in enumerate(headers) if form(header) == form(wanted)]
                if found and (len(found) > 1 or roles.setdefault(role, found[0]) != found[0]):
                    raise InputError(f"--columns: there are two columns for {role}")
                if found:
                    break
            else:
                if (place := _place(wanted)) is not None and place < len(headers):
                    roles.setdefault(role, place)
        return roles

    @property
    def has_positions(self) -> bool:
        return any(_place(wanted) is not None for _, wanted in self.columns)

    def following(self, hint: Hint) -> "Reading":
        """A fresh one, with the hint's options in place of any that they contradict."""
        replaced = {role for role, _ in hint.columns}
        replaced |= {*PLANE, *EARTH} if replaced & {*PLANE, *EARTH} else set()
        kept = tuple(pair for pair in self.columns if pair[0] not in replaced)
        layout, systems = hint.layout or self.layout, list(self.systems)
        return Reading(layout, hint.columns + kept, self.directed, self.encoding, [], systems)

    def use(self, headers: Sequence[str], roles: Sequence[str]) -> None:
        """Note that a file with these headers has given these roles."""
        own = (pair for pair in self.columns if pair[0] in roles)
        self._used.update(pair for pair in own if Reading(columns=(pair,)).chosen(headers))

    def refuse_unused(self) -> None:
        for role, header in self.columns:
            if (role, header) not in self._used:
                raise InputError(
                    f"--columns {role}={header}: no file has that column and a use for that role"
                )

    def roles(self, headers: Sequence[str]) -> Roles:
        """A column that --columns names loses the role of its own name."""
        roles = self.chosen(headers)
        free = {k: header for k, header in enumerate(headers) if k not in roles.values()}
        kinds = [kind for kind in (PLANE, EARTH, PAIR) if roles.keys() & kind] or _KINDS.get(
            self.layout, []
        )
        barred = {*roles, *names.LABELS, *PLANE, *EARTH, *PAIR} - (
            {r for kind in kinds for r in kind} - {*roles}
        )
        for k, header in free.items():
            name = column_name(header)
            if name in names.KNOWN and name not in barred:
                roles[_TWICE if name in roles else name] = k
        osmnx = {squeezed(header): k for k, header in free.items()}
        if (
            PAIR in kinds
            and osmnx.keys() >= {"u", "v", "key"}
            and not self.chosen(headers).keys() & PAIR
        ):
            return roles | {"from": osmnx["u"], "to": osmnx["v"]}  # its `from` and `to` repeat them
        if not any(roles.keys() >= set(kind) for kind in kinds):
            for kind in sorted(kinds, key=lambda kind: kind != PAIR):
                if found := find_pair(free, _OTHER_HEADERS[kind]):
                    return dict(zip(kind, found, strict=True)) | roles
        return roles


def _place(wanted: str) -> int | None:
    """`#2` is the second column."""
    return int(wanted[1:]) - 1 if re.fullmatch("#[1-9][0-9]{0,8}", wanted) else None


_TWICE = "twice"
_KINDS: dict[str | None, list[tuple[str, str]]] = {
    None: [EARTH, PLANE, PAIR],
    "points": [EARTH, PLANE],
    "edges": [PAIR],
    "od": [PAIR],
}
_OTHER_HEADERS = {
    PLANE: names.PLANE_HEADERS,
    EARTH: names.EARTH_HEADERS,
    PAIR: names.TRIP_HEADERS + names.ROAD_HEADERS,
}


def find_pair(
    headers: Mapping[int, str], known: Sequence[tuple[str, str]]
) -> tuple[int, int] | None:
    column = {squeezed(header): k for k, header in headers.items()}
    return next(((column[a], column[b]) for a, b in known if a in column and b in column), None)


def refuse_repeats(headers: Sequence[str], roles: Roles) -> None:
    if _TWICE in roles:
        role = column_name(headers[roles[_TWICE]])
        raise InputError(f"there are two columns for {role}; pick one with --columns {role}=HEADER")
