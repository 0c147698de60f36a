"""TSPLIB files (Reinelt 1991), and CVRPLIB's with their demands."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError
from pcbench.instances.distances.base import Matrix, Points
from pcbench.instances.instance import Instance
from pcbench.instances.readers.numbers import Line, Rows, refuse_non_numbers, whole_numbers
from pcbench.limits import check_node_count

# EDGE_WEIGHT_TYPE: coordinates per node, formula, rounding
_METRICS = {
    "EUC_2D": (2, "euclidean", "nearest"),
    "EUC_3D": (3, "euclidean", "nearest"),
    "CEIL_2D": (2, "euclidean", "ceil"),
    "MAN_2D": (2, "manhattan", "nearest"),
    "MAN_3D": (3, "manhattan", "nearest"),
    "MAX_2D": (2, "maximum", "nearest"),
    "MAX_3D": (3, "maximum", "nearest"),
    "ATT": (2, "att", "ceil"),
    "GEO": (2, "geo", "next"),
    "XRAY1": (3, "xray1", "nearest"),
    "XRAY2": (3, "xray2", "nearest"),
}

_TRIANGLE = re.compile("(UPPER|LOWER)(_DIAG)?_(ROW|COL)")  # an EDGE_WEIGHT_FORMAT
_KEYWORD = re.compile(
    r"^[^\S\n]*(NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT"
    r"|EDGE_DATA_FORMAT|NODE_COORD_TYPE|DISPLAY_DATA_TYPE|\w+_SECTION|EOF"
    r"|(?:DISTANCE|SERVICE_TIME|VEHICLES\w*)(?=[^\S\n]*:))\b[^\S\n]*:?(.*)$",
    re.IGNORECASE | re.MULTILINE,
)
_NODE_NUMBER = re.compile(r"\s*[0-9]{1,15}\s")


def is_tsplib(text: str) -> bool:
    pattern = r"^[^\S\n]*(DIMENSION[^\S\n]*:|EDGE_WEIGHT_(TYPE|SECTION)\b|NODE_COORD_SECTION\b)"
    return bool(re.search(pattern, text[:20_000], re.IGNORECASE | re.MULTILINE))


@dataclass
class _Part:
    """A keyword's line, and the lines of values that follow it."""

    line: int
    values: list[Line] = field(default_factory=list)

    @property
    def word(self) -> str:
        return self.values[0][1].split()[0].upper() if self.values else ""


class _Parts(dict[str, _Part]):
    def __missing__(self, keyword: str) -> _Part:
        raise InputError(f"the TSPLIB file has no {keyword}")


def parse_tsplib(text: str) -> Instance:
    parts = _split(text)
    if "TYPE" in parts and (kind := parts["TYPE"]).word in ("SOP", "HCP", "TOUR"):
        raise InputError(f"line {kind.line}: a file of TYPE {kind.word} holds no distances")
    instance = _distances(parts)
    return _with_loads(instance, parts) if "DEMAND_SECTION" in parts else instance


def _with_loads(instance: Instance, parts: _Parts) -> Instance:
    """CVRPLIB: every node has a demand, and as a site the capacity of one vehicle."""
    section, n = parts["DEMAND_SECTION"], instance.n
    rows = Rows.parse(section.values, n, "node demand", "demands", section.line)
    nodes, demands = rows.values.T
    rows.refuse((demands < 0) | np.isinf(demands), "the demand is negative or not finite")
    if not np.array_equal(np.sort(nodes), instance.client_labels or np.arange(1, n + 1)):
        raise InputError(f"line {section.line}: DEMAND_SECTION must list each node once")
    capacities = None
    if (given := parts.get("CAPACITY")) is not None:
        capacity = Rows.parse(given.values, 1, "capacity", "capacities", given.line)
        capacity.refuse(capacity.values < 0, "the capacity is negative")
        capacities = np.full(n, capacity.values[0, 0])
    return replace(instance, demands=demands[np.argsort(nodes)], capacities=capacities)


def _distances(parts: _Parts) -> Instance:
    dimension = parts["DIMENSION"]
    (n,) = whole_numbers(dimension.values[0] if dimension.values else (dimension.line, ""), "n")
    check_node_count(n, f"line {dimension.line}")
    kind = parts["EDGE_WEIGHT_TYPE"]
    if kind.word == "EXPLICIT":
        return Instance(Matrix(_matrix(parts, n)))
    if kind.word not in _METRICS:
        raise InputError(
            f"line {kind.line}: EDGE_WEIGHT_TYPE {kind.word} is not supported; "
            f"the supported types are {', '.join(_METRICS)} and EXPLICIT"
        )
    return _points(parts["NODE_COORD_SECTION"], n, *_METRICS[kind.word])


def _split(text: str) -> _Parts:
    parts, current = _Parts(), _Part(0)
    for number, line in enumerate(text.split("\n"), start=1):
        if line.lstrip()[:1].isalpha() and (match := _KEYWORD.match(line)):
            keyword, line = match[1].upper(), match[2]
            if keyword == "EOF":
                break
            if keyword in parts and keyword != "COMMENT":
                raise InputError(f"line {number}: {keyword} is given twice")
            current = parts[keyword] = _Part(number)
        if line.strip():
            current.values.append((number, line))
    return parts


def _points(section: _Part, n: int, dimensions: int, metric: str, rounding: str) -> Instance:
    meaning = "node x y z" if dimensions == 3 else "node x y"
    rows = Rows.parse(section.values, n, meaning, "nodes", section.line)
    rows.refuse(np.isinf(rows.values), "a coordinate is not finite")
    not_whole = np.array([not _NODE_NUMBER.match(text) for _, text in section.values])
    rows.refuse(not_whole, "the node number is not a whole number")
    nodes, order = np.unique(rows.values[:, 0], return_index=True)
    rows.refuse(~np.isin(np.arange(n), order), "the node number is used twice")
    points = np.ascontiguousarray(rows.values[order, 1:])
    labels = None if nodes[0] == 1 and nodes[-1] == n else tuple(map(int, nodes))
    distances = Points(points, None, metric, rounding)
    return Instance(distances, client_labels=labels, site_labels=labels)


def _matrix(parts: _Parts, n: int) -> Floats:
    layout, section = parts["EDGE_WEIGHT_FORMAT"], parts["EDGE_WEIGHT_SECTION"]
    if layout.word == "FULL_MATRIX":
        matrix = _stream(section, n * n, layout.word).reshape(n, n)
    elif triangle := _TRIANGLE.fullmatch(layout.word):
        is_upper = (triangle[1] == "UPPER") == (triangle[3] == "ROW")  # by columns it is mirrored
        offset = 0 if triangle[2] else 1
        stream = _stream(section, n * (n + 1) // 2 - n * offset, layout.word)
        matrix = np.zeros((n, n))
        cells = np.triu_indices(n, offset) if is_upper else np.tril_indices(n, -offset)
        matrix[cells] = matrix.T[cells] = stream
    else:
        raise InputError(
            f"line {layout.line}: EDGE_WEIGHT_FORMAT {layout.word} is not supported; "
            "the supported ones are FULL_MATRIX and triangles such as UPPER_ROW and LOWER_DIAG_COL"
        )
    np.fill_diagonal(matrix, 0)
    if (matrix < 0).any():
        i, j = np.argwhere(matrix < 0)[0]
        line = next(k for k, text in section.values if matrix[i, j] in map(float, text.split()))
        raise InputError(f"line {line}: the distance from node {i + 1} to {j + 1} is negative")
    return matrix


def _stream(section: _Part, count: int, layout: str) -> Floats:
    """A matrix is a stream of numbers, whatever the line breaks."""
    refuse_non_numbers(section.values)
    words = " ".join(text for _, text in section.values).split()
    if len(words) != count:
        line = section.values[-1][0] if section.values else section.line
        raise InputError(f"line {line}: this {layout} needs {count} distances, not {len(words)}")
    return np.array(words, np.float64)
