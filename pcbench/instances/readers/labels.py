"""Labels that are the same, or nearly."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any
from unicodedata import normalize

from pcbench.errors import warn

_MOST_COMPARED = 200_000
_PLAIN_NUMBER = re.compile(r"0*([0-9]+?)(\.0*)?")
_WITH_EXPONENT = re.compile(r"[0-9](\.[0-9]+)?[eE]\+[0-9]{2}")  # as a spreadsheet shortens an id


def told_apart(labels: Sequence[Any]) -> tuple[Any, ...]:
    """Places may share a name. Each gets a number, so that no lookup takes the wrong one."""
    taken = set(labels)
    if len(taken) == len(labels):
        return tuple(labels)
    counts, seen, result = Counter(labels), Counter[Any](), []
    for label in labels:
        own = label
        while counts[label] > 1 and own in taken:
            seen[label] += 1
            own = f"{label} ({seen[label]})"
        taken.add(own)
        result.append(own)
    return tuple(result)


def warn_of_lookalikes(labels: Sequence[str]) -> None:
    first: dict[str, str] = {}
    for label in labels if len(labels) <= _MOST_COMPARED else ():
        if (other := first.setdefault(_skeleton(normalize("NFKC", label)), label)) != label:
            warn(f"{other!r} and {label!r} differ only in case or punctuation, and are two nodes")
            return


def _skeleton(label: str) -> str:
    if _WITH_EXPONENT.fullmatch(label):
        return f"{float(label):.0f}"
    if number := _PLAIN_NUMBER.fullmatch(label):
        return number[1]
    # Between digits and before them, a mark tells numbers apart.
    return re.sub(r"[\W_](?![0-9])|(?<=[^\W0-9])[\W_]", "", label.casefold()) or label
