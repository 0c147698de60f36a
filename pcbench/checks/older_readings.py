"""How pcbench 0.1 to 0.3 may have read a record's files.

Their records do not store the decisions. Most have a sentence on the reading, which tells the
layout and the columns. For the rest there are a few possibilities, and the checksum tells which.
"""

import json
import re
from collections.abc import Iterator
from itertools import product
from typing import Any

from pcbench.bench.record import Record
from pcbench.instances.names import ROLES

_LAYOUTS = {
    r"(sites at )?[\d,]+ points": "points",
    r"[\d,]+ trips": "od",
    "an edge list": "edges",
    "a matrix of": "matrix",
    "a cover of": "covers",
    "a network of": "adjacency",
    "one distance for": "condensed",
    "half of a": "triangle",
}
_ROLE = rf"(?:^|, )({'|'.join(ROLES)}) = "
# Those releases read no z, `open` or `oneway`, and told labels apart by their case.
_AS_THEN = {"optional_roles": False, "labels_in_any_case": False}


def older_readings(record: Record) -> Iterator[str]:
    """Yield each possible reading as the JSON of `Source.read_as`, the likeliest first."""
    told: dict[str, dict[str, Any]] = {}
    for sentence in (record.get("reading") or "").split(" is read as ")[1:]:
        part = "spec"
        if sentence.startswith(("sites at", "a list of", "attributes of")):
            part = "attributes" if sentence.startswith("attributes") else "sites"
        while part in told:
            part += "+"
        told[part] = _decisions_in(sentence)
    parts = {"spec", "sites", "attributes", "open", *told}
    for unknown in _unknown_decisions(record["source"], told.get("spec", {})):
        read_as = {part: _AS_THEN | unknown | told.get(part, {}) for part in parts}
        for part in parts - told.keys() - {"spec"}:
            read_as[part] = dict(_AS_THEN)
        yield json.dumps(read_as, sort_keys=True)


def _decisions_in(sentence: str) -> dict[str, Any]:
    """Return the decisions that a sentence such as "3 points, ...; x = A, y = B; ..." states."""
    decisions: dict[str, Any] = {
        "count_line": bool(re.search(r"; line \d+ gives the size", sentence))
    }
    for start, layout in _LAYOUTS.items():
        if re.match(start, sentence):
            decisions["layout"] = layout
    if ways := re.search(r"nodes and [\d,]+ (one|two)-way edges", sentence):
        decisions["directed"] = ways[1] == "one"
    if labels := re.search(r"; (no labels|labels from the first [a-z ]+)", sentence):
        if decisions.get("layout") != "condensed":
            decisions["has_header"] = "row" in labels[1]
            decisions["label_column"] = 0 if "column" in labels[1] else None
    elif roles := re.search(r"; (\w+ = .*?); unused", sentence):
        words = re.split(_ROLE, roles[1])[1:]
        headers = [re.sub(r"^column (\d+)$", r"#\1", header) for header in words[1::2]]
        decisions["columns"] = dict(zip(words[::2], headers, strict=True))
    return decisions


def _unknown_decisions(source: dict[str, Any], told: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield each combination of the decisions that the record leaves open."""
    encodings = (
        [{}] if source.get("encoding") else [{}, {"encoding": "utf_8"}, {"encoding": "cp1252"}]
    )
    layout = told.get("layout") or source.get("layout")
    options: list[dict[str, Any]] = [{}]
    if layout in (None, "edges"):
        directed = {"directed": bool(source.get("directed"))}
        options = [directed | {"parallel_edges": rule} for rule in ("last", "shortest")]
    if layout == "od":
        options = [{"own_trips_are_0": answer} for answer in (False, True)]
    if not told or layout == "condensed":
        for has_header, label in product((True, False), (0, None)):
            sides = {"has_header": has_header, "label_column": label}
            options.append({"layout": layout or "matrix"} | sides)
    if "#1" in told.get("columns", {}).values():
        options += [each | {"has_header": h} for each in options for h in (True, False)]
    for encoding, option in product(encodings, options):
        yield encoding | option
