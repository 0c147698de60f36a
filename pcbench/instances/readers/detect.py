"""Recognise a file's format by its content."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from pcbench.errors import InputError
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.readers import (
    arrays,
    capacitated,
    dimacs,
    guesses,
    json_files,
    matrix,
    pace,
    pmed,
    set_cover,
    table,
    tsplib,
)
from pcbench.instances.readers.doubt import Doubt, Hint
from pcbench.instances.readers.grid import read_grid
from pcbench.instances.readers.hints import INSIST, with_hints
from pcbench.instances.readers.reading import Reading
from pcbench.instances.readers.spelling import with_plain_numbers

_LETTERS = re.compile(r"(?![eE][-+0-9])[^\W\d_]")
_TITLE_LINES = 10
_HEAD = 2**16
_LARGEST_LIBRARY_TEXT = 2**24
_NO_PARTS = "#{} picks a problem of a pmedcap file or a sheet, and this has none"


class Format(NamedTuple):
    evidence: Callable[[str], bool]
    parse: Callable[[str, Reading], Instance]


# These name themselves, so nothing else is tried.
_MARKED = (
    Format(json_files.recognises, json_files.parse),
    Format(arrays.is_matrix_market, arrays.matrix_market),
    Format(tsplib.recognises, lambda text, _: tsplib.parse(with_plain_numbers(text))),
    Format(dimacs.recognises, lambda text, _: dimacs.parse(text)),
    Format(pace.recognises, pace.parse),
)
# These are bare numbers, and are known by the widths of their first lines.
_OF_NUMBERS: tuple[tuple[Callable[[str], bool], Callable[[str], Instance]], ...] = (
    (set_cover.recognises, set_cover.parse),
    (capacitated.has_matrix, capacitated.parse_with_matrix),
    (pmed.recognises, pmed.parse),
    (capacitated.is_sjc, capacitated.parse_sjc),
)


def parse(
    text: str, part: int | None = None, tabular: bool = False, reading: Reading | None = None
) -> Instance:
    """`part` picks one problem of a file that holds several. `tabular` says that the file is named
    as a table, which decides only where bare numbers could be a matrix or a library format."""
    if part is not None:
        return _one_problem(text, part)
    return with_hints(lambda reading: _parse(text, tabular, reading), reading or Reading())


def _one_problem(text: str, part: int) -> Instance:
    numbers = with_plain_numbers(_without_title(text) or "")
    if not capacitated.is_pmedcap(numbers):
        raise InputError(_NO_PARTS.format(part))
    return capacitated.parse_pmedcap(numbers, part)


def _parse(text: str, tabular: bool, reading: Reading) -> Instance:
    if marked := next((each for each in _MARKED if each.evidence(text)), None):
        return marked.parse(text, reading)
    if reading.layout == "covers" and set_cover.recognises(text):
        return set_cover.parse(text)
    if reading.layout is None and not reading.has_positions:
        has_words = _without_title(text[:_HEAD]) != text[:_HEAD]
        named = has_words and table.with_named_columns(read_grid(text), reading)
        if found := named or _as_library_file(_without_title(text), tabular):
            return found
    return table.parse(read_grid(text), reading)


def _as_library_file(numbers: str | None, tabular: bool) -> Instance | None:
    if numbers is None:
        return None
    first_line = numbers[:_HEAD].lstrip().partition("\n")[0].strip()
    if not re.search("[,;|\t]", first_line):
        return None if first_line.startswith("0") else _with_other_readings(numbers)
    if len(numbers) >= _LARGEST_LIBRARY_TEXT:
        return None
    # Only a perfect fit tells these from a matrix with as many columns.
    with suppress(InputError):
        instance = _library_format(with_plain_numbers(numbers))
        if instance and not (tabular and isinstance(instance.distances, Network)):
            return instance
    if not tabular and "\t" in first_line and _is_pmed_but_for_its_count(numbers):
        return _with_other_readings(numbers)
    return None


def _with_other_readings(numbers: str) -> Instance | None:
    """What fails as a library file may be a table whose first lines have the same widths."""
    try:
        return _library_format(with_plain_numbers(numbers))
    except InputError as error:
        grid = read_grid(numbers)
        if matrix.is_triangle(grid.rows[1:]):
            raise Doubt("its rows form a triangle", [Hint("triangle")], str(error)) from None
        if len(set(map(len, grid.rows))) > 1 or _is_pmed_but_for_its_count(numbers):
            raise
        hints = guesses.other_layouts(grid) if len(grid.rows) > 1 else [Hint("condensed")]
        raise Doubt(f"as a library file, {error}", [*hints, INSIST]) from None


def _without_title(text: str) -> str | None:
    """The text with its first lines of words blanked, if numbers follow."""
    *head, rest = text.split("\n", _TITLE_LINES + text[:500].count("\n\n") * 2)
    lines = [*head, rest]
    for index, line in enumerate(lines):
        if _LETTERS.search(re.sub("(?i)inf(inity)?", "", line.partition("\n")[0])):
            continue
        if re.search("[0-9]", line):
            return "\n" * index + "\n".join(lines[index:])
    return None


def _library_format(text: str) -> Instance | None:
    if capacitated.is_pmedcap(text):
        return capacitated.parse_pmedcap(text, None)
    return next((parse(text) for evidence, parse in _OF_NUMBERS if evidence(text)), None)


def _is_pmed_but_for_its_count(text: str) -> bool:
    """A damaged pmed file must get its error, and not pass as a matrix of three columns."""
    header, *edges = (line.split() for line in text.strip().split("\n", 20)[:20] if line.strip())
    if len(header) != 3 or not all(word.isdecimal() and len(word) < 19 for word in header):
        return False
    return all(
        word.isdecimal() and 1 <= float(word) <= int(header[0])
        for edge in edges
        for word in edge[:2]
    )
