"""The formats with demands and capacities. Distances from coordinates are rounded down.

pmedcap: the count of problems, then for each `number best`, `n p capacity` and `id x y demand`.
SJC: `n p` (or `set number n p bound`), then `x y capacity demand`.
S1: `n p`, n rows of distances, a row of demands and a row of capacities.
S2: `n p`, a row of capacities, a row of demands and n rows of distances.
"""

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import InputError
from pcbench.instances.distances.base import Matrix, Points
from pcbench.instances.instance import Instance
from pcbench.instances.readers import numbers
from pcbench.instances.readers.numbers import Line, Rows, first_widths, split_lines, whole_numbers


def is_pmedcap(text: str) -> bool:
    return first_widths(text) in ([1, 2, 3], [2, 3, 4]) and text.lstrip()[0].isdecimal()


def problem_count(text: str) -> int:
    """Return the number of problems in a pmedcap file that holds several, and otherwise 0."""
    count = len(_problems(text)) if is_pmedcap(text) else 0
    return count if count > 1 else 0


def _problems(text: str) -> list[list[Line]]:
    lines, count = split_lines(text), 1
    if len(lines[0][1].split()) == 1:
        (count,) = whole_numbers(lines.pop(0), "problems")
    problems: list[list[Line]] = []
    start = 0
    while start + 1 < len(lines) and len(problems) < count:
        (n,) = whole_numbers((lines[start + 1][0], lines[start + 1][1].split()[0]), "n")
        last = len(problems) == count - 1
        problems.append(lines[start + 1 : None if last else start + 2 + n])
        start += 2 + n
    if len(problems) != count or not count:
        raise InputError(f"line {lines[-1][0]}: it ends after {len(problems)} of {count} problems")
    return problems


def parse_pmedcap(text: str, part: int | None = None) -> Instance:
    count = len(problems := _problems(text))
    part = 1 if part is None and count == 1 else part
    if part is None or not 1 <= part <= count:
        raise InputError(f"it holds {count} problems; pick one by adding #1 to #{count}")
    header, *lines = problems[part - 1]
    sizes = Rows.parse([header], 1, "n p capacity", "headers", header[0])
    sizes.refuse(sizes.values < 0, "the capacity is negative")
    n, p = whole_numbers((header[0], " ".join(header[1].split()[:2])), "n p")
    numbers.check_size_and_p(header, n, p)
    rows = Rows.parse(lines, n, "id x y demand", "nodes", header[0])
    return _instance(rows, rows.values[:, 1:3], np.full(n, sizes.values[0, 2]), p)


def parse_sjc(text: str) -> Instance:
    header, *lines = split_lines(text)
    words = header[1].split()
    n, p = whole_numbers((header[0], " ".join(words[2:4] if len(words) == 5 else words)), "n p")
    numbers.check_size_and_p(header, n, p)
    rows = Rows.parse(lines, n, "x y capacity demand", "nodes", header[0])
    rows.refuse(rows.values[:, 2] < 0, "the capacity is negative")
    return _instance(rows, rows.values[:, :2], rows.values[:, 2], p)


def is_sjc(text: str) -> bool:
    """With four nodes, a diagonal of 0 tells of a matrix below a count line."""
    header, *rows = [line.split() for _, line in split_lines(text[:2000])[:6]] or [[]]
    if len(header) not in (2, 5) or not rows or len(rows[0]) != 4:
        return False
    diagonal = [row[k] for k, row in enumerate(rows[:4]) if len(row) == 4]
    is_square = header[0] == "4" and len(rows) == len(diagonal) == 4
    return not (is_square and not "".join(diagonal).strip("0."))


def has_matrix(text: str) -> bool:
    """Whether it starts as S1 and S2 do. With four nodes, the count of rows tells it from SJC."""
    header, second, third = first_widths(text)
    if header != 2 or second != third or text.split(maxsplit=1)[0] != str(second):
        return False
    rows = len(split_lines(text)) - 1
    return rows != second and (second > 4 or rows == second + 2)


def parse_with_matrix(text: str) -> Instance:
    """The zeros of the diagonal tell the two orders apart."""
    header, *lines = split_lines(text)
    n, p = whole_numbers(header, "n p")
    numbers.check_size_and_p(header, n, p)
    if short := [line for line in lines if len(line[1].split()) != n]:
        raise InputError(f"line {short[0][0]}: expected {n} values, not {len(short[0][1].split())}")
    rows = Rows.parse(lines, n + 2, "value " * n, "rows", header[0])
    rows.refuse(rows.values < 0, "a value is negative")
    values = rows.values
    first, last = (not values[start : start + n].diagonal().any() for start in (0, 2))
    if first == last:
        raise InputError(
            f"the {n} rows of distances must come first or last, and only they have a diagonal of 0"
        )
    matrix, loads = (values[:n], values[n:]) if first else (values[2:], values[1::-1])
    return Instance(Matrix(matrix.copy()), p=p, demands=loads[0], capacities=loads[1])


def _instance(rows: Rows, points: Floats, capacities: Floats, p: int) -> Instance:
    demands = rows.values[:, 3]
    rows.refuse(np.isinf(points), "a coordinate is not finite")
    rows.refuse((demands < 0) | np.isinf(demands), "the demand is negative or not finite")
    distances = Points(np.ascontiguousarray(points), rounding="floor")
    return Instance(distances, p=p, demands=demands, capacities=capacities)
