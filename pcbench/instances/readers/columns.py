"""A table whose columns have roles: points, pairs or attributes."""

import re
import shlex
from collections.abc import Sequence

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError, did_you_mean, warn
from pcbench.instances.names import (
    ATTRIBUTES,
    KNOWN,
    LABELS,
    column_name,
    names_identifiers,
    names_people,
    squeezed,
)
from pcbench.instances.readers.doubt import Doubt
from pcbench.instances.readers.grid import Body, Numbers
from pcbench.instances.readers.guesses import rise
from pcbench.instances.readers.header import Header
from pcbench.instances.readers.reading import PAIR, Reading, Roles
from pcbench.instances.readers.spelling import looks_numeric

_MOST_NAMED = 10
_OPEN = re.compile(r"(is|already)?(open(ed)?|existing|exists|fixed|built|required|mandatory)")
_CANDIDATE = re.compile(r"(is)?(candidate|eligible|closed|forbidden|excluded?)")
YES = frozenset({"1", "1.0", "x", "y", "yes", "t", "true"})


class Columns:
    def __init__(self, header: Header, reading: Reading) -> None:
        self.headers, self.roles, self._reading = header.texts, dict(header.roles), reading
        self.header, self.body = header, _body(header)
        self.systems = reading.systems
        self.warned_of: set[int] = set()

    def doubt(self, cause: str, *hints: Roles) -> None:
        """A warning, with these other roles for the columns if they load."""
        self._reading.doubts.append(Doubt(cause, [self.header.hint(None, each) for each in hints]))

    def was_chosen(self, role: str) -> bool:
        return role in self._reading.chosen(self.headers)

    def label_column(self) -> int | None:
        """The first known one whose labels differ, or else any column of text."""
        if "label" in self.roles:
            return self.roles["label"]
        free = {
            k: column_name(h) for k, h in enumerate(self.headers) if k not in self.roles.values()
        }
        named = [k for label in LABELS for k, name in free.items() if name == label]
        first = self.body.rows[0]
        text = [
            k
            for k, name in free.items()
            if name not in KNOWN and first[k] and not looks_numeric(first[k])
        ]

        def distinct(column: int) -> bool:
            return len(set(self.body.cells(column)) - {""}) == len(self.body.lines)

        if self.header.is_made_up and not text and 0 in free and rise(self.body.cells(0)):
            return 0
        fallback = named[0] if named else None
        chosen = fallback if len(named) == 1 else next(filter(distinct, named or text), fallback)
        if chosen is None or all(cells := self.body.cells(chosen)):
            return chosen
        identifiers = (k for k in free if names_identifiers(self.headers[k]))
        return next(filter(distinct, identifiers), chosen if any(cells) else None)

    def numbers(
        self,
        roles: list[str],
        labels: Sequence[str] | None,
        blanks: bool = False,
        negative_lengths: bool = False,
    ) -> Numbers:
        places = [self.roles[role] for role in roles]
        headers = [self.headers[k].removeprefix("column ") or str(k + 1) for k in places]
        numbers = self.body.numbers(places, roles, labels, headers)
        values = numbers.values
        if not blanks:
            numbers.refuse(np.isnan(values), "is blank")
        numbers.refuse_in(
            [*ATTRIBUTES, *["length"] * (not negative_lengths)], values < 0, "is negative"
        )
        finite = [role for role in roles if role not in ("capacity", "length", "reverse")]
        numbers.refuse_in(finite, np.isinf(values), "is not finite")
        numbers.refuse_in(
            ["lat"], np.abs(values) > 90, "is a latitude past 90; are lat and lon swapped?"
        )
        numbers.refuse_in(["lon"], np.abs(values) > 360, "is a longitude past 360")
        return numbers

    @property
    def attribute_roles(self) -> list[str]:
        return [role for role in ATTRIBUTES if role in self.roles]

    def account(self, roles: list[str], label_column: int | None = None) -> str:
        """Which column became what, and which are left over. Warns of those that may matter."""
        used = {} if label_column is None else {"label": label_column}
        used |= {role: self.roles[role] for role in roles}
        self._reading.use(self.headers, list(used))
        unused = {
            k: text or f"column {k + 1}"
            for k, text in enumerate(self.headers)
            if k not in used.values() and (text or any(row[k] for row in self.body.rows))
        }
        self._warn_of(
            [k for k in unused if self.headers[k] and k not in self.warned_of], used.get("label")
        )
        parts = ", ".join(f"{role} = {self.headers[k] or 'column 1'}" for role, k in used.items())
        return f"{parts}; unused: {', '.join(unused.values()) or 'nothing'}"

    def _warn_of(self, unused: list[int], label_column: int | None) -> None:
        others = []
        for k in unused:
            text, name = self.headers[k], column_name(self.headers[k])
            if _OPEN.fullmatch(squeezed(text)):
                warn(f"the column {text!r} is not used; {self._how_to_open(k, label_column)}")
            elif _CANDIDATE.fullmatch(squeezed(text)):
                warn(f"the column {text!r} is not used; list the sites that may open with --sites")
            elif not looks_numeric(next(filter(None, (row[k] for row in self.body.rows)), "")):
                continue
            elif names_people(text) and not {"weight", "demand"} & self.roles.keys():
                named = shlex.quote(self.header.hint(None, {"weight": k}).columns[0][1])
                warn(
                    f"the column {text!r} is not used; --columns weight={named} would multiply "
                    f"each distance by it, and --columns demand={named} would count it as demand"
                )
            elif hint := did_you_mean(name, set(ATTRIBUTES) - {name, *self.roles}) * (
                "cost" not in name or "length" not in self.roles
            ):
                warn(f"the column {text!r} is not used{hint}")
            elif (
                name not in LABELS + PAIR
                and not names_identifiers(text)
                and not name.endswith("_cost")
            ):
                others.append(repr(text))
        if others:
            many = len(others) > 1
            warn(f"the column{'s' * many} {', '.join(others)} {'are' if many else 'is'} not used")

    def _how_to_open(self, column: int, label_column: int | None) -> str:
        marked = [k for k, cell in enumerate(self.body.cells(column)) if cell.lower() in YES]
        if not 0 < len(marked) <= _MOST_NAMED or label_column is None:
            return "name the sites that are open already with --open"
        labels = self.body.cells(label_column)
        named = (f'"{labels[k]}"' if "," in labels[k] else labels[k] for k in marked)
        listed = shlex.quote(",".join(named))
        return f"if it marks the sites that are open already, give --open {listed}"


def _body(header: Header) -> Body:
    grid, width = header.grid, len(header.texts)
    if grid.delimiter == " " and max(map(len, grid.rows[header.row + 1 :])) < width:
        raise InputError(
            f"line {grid.lines[header.row]} has more words than any row has cells, as in a "
            "fixed-width table; save it as CSV"
        )
    head = grid.from_row(header.row + 1).padded(width)
    if grid.text is None:
        return head
    from pcbench.instances.readers.large import large_body

    return large_body(head, grid.text, header.roles) or grid.whole().from_row(
        header.row + 1
    ).padded(width)


def attributes_of(numbers: Numbers) -> dict[str, Floats]:
    return {ATTRIBUTES[name]: numbers.column(name) for name in numbers.names if name in ATTRIBUTES}
