"""The rows of a table of pairs, as numbered nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from pcbench.arrays import Floats, Ints
from pcbench.errors import warn
from pcbench.instances.readers.columns import Columns
from pcbench.instances.readers.grid import refuse_blank_labels
from pcbench.instances.readers.reading import PAIR
from pcbench.limits import check_node_count


@dataclass(frozen=True)
class Pairs:
    columns: Columns
    ends: Ints
    """[row, from or to], as positions in `labels`."""
    labels: list[str]

    @cached_property
    def sides(self) -> list[Ints]:
        """The nodes of each column, in their order of appearance."""
        return [side[np.sort(np.unique(side, return_index=True)[1])] for side in self.ends.T]

    def keys(self, flipped: bool = False) -> Ints:
        return self.ends[:, int(flipped)] * len(self.labels) + self.ends[:, int(not flipped)]

    def look_like_trips(self) -> bool:
        """Roads join neighbours. Trips join two sets, or most pairs, or a place to itself."""
        rows, (origins, destinations) = len(self.ends), self.sides
        dense = rows > 3 and 2 * rows > len(origins) * len(destinations)
        two_sets = rows > 1 and len(origins) + len(destinations) == len(self.labels)
        return (
            dense or two_sets or 2 * (self.ends[:, 0] == self.ends[:, 1]).sum() > len(destinations)
        )


def read_pairs(columns: Columns) -> Pairs:
    sides, index, lines = [], dict[str, int](), columns.body.lines
    for role in PAIR:
        codes, labels = columns.body.codes(columns.roles[role])
        refuse_blank_labels(labels, lambda k, codes=codes: lines[(codes == k).argmax()])  # type: ignore[misc]
        _warn_of_a_word_among_numbers(columns, role, codes, labels)
        sides.append(np.array([index.setdefault(label, len(index)) for label in labels])[codes])
    check_node_count(len(index), "the table")
    return Pairs(columns, np.column_stack(sides), list(index))


def _warn_of_a_word_among_numbers(
    columns: Columns, role: str, codes: Ints, labels: Sequence[str]
) -> None:
    """A subtotal or a failed formula would otherwise become a node in silence."""
    words = list(islice((k for k, label in enumerate(labels) if not _is_whole(label)), 2))
    if len(words) == 1 and len(labels) > 3 and len(rows := np.flatnonzero(codes == words[0])) == 1:
        warn(
            f"line {columns.body.lines[rows[0]]}: {labels[words[0]]!r} is read as a node, but all "
            f"the others under {columns.headers[columns.roles[role]]} are whole numbers"
        )


def _is_whole(label: str) -> bool:
    return label.isascii() and label.removeprefix("-").isdigit()


def first_conflict(keys: Ints, values: Floats) -> tuple[int, int] | None:
    """Two rows with one key and two values."""
    order = np.argsort(keys, kind="stable")
    wrong = (np.diff(keys[order]) == 0) & (values[order[1:]] != values[order[:-1]])
    return (order[wrong.argmax()], order[wrong.argmax() + 1]) if wrong.any() else None


def unit_of(columns: Columns) -> str:
    return f"in the unit of {columns.headers[columns.roles['length']]}"
