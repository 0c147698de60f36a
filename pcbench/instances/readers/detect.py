"""Open a file, and hand it to the reader of the format that it names or that its counts fit."""

import re
from collections.abc import Callable
from functools import cached_property

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.instances.readers import (
    capacitated,
    json_files,
    matrix,
    networks,
    set_cover,
    table,
    warehouses,
)
from pcbench.instances.readers.arrays import is_matrix_market, matrix_market
from pcbench.instances.readers.files import decode
from pcbench.instances.readers.geojson import table_of_points
from pcbench.instances.readers.grid import Grid, read_grid
from pcbench.instances.readers.reading import Reading
from pcbench.instances.readers.spelling import with_plain_numbers
from pcbench.instances.readers.tsplib import is_tsplib, parse_tsplib

_LETTERS = re.compile(r"(?![eE][-+0-9])[^\W\d_]")
_TITLE_LINES = 10
_HEAD = 2**16  # characters, in which the format shows
# The formats of bare numbers: whether a text starts as each does, and how it is read.
_OF_NUMBERS: dict[str, tuple[Callable[[str], bool], Callable[[str], Instance]]] = {
    "a pmedcap file": (capacitated.is_pmedcap, capacitated.parse_pmedcap),
    "a set cover": (set_cover.recognises, set_cover.parse),
    "a warehouse file": (warehouses.recognises, warehouses.parse),
    "a capacitated matrix": (capacitated.has_matrix, capacitated.parse_with_matrix),
    "a pmed file": (networks.starts_as_pmed, networks.parse_pmed),
    "an SJC file": (capacitated.is_sjc, capacitated.parse_sjc),
}


class Content:
    """What a file holds, as text and as a grid. `part` picks a sheet or a problem."""

    def __init__(self, data: bytes | str, reading: Reading, part: int | None = None) -> None:
        self.reading, self.part = reading, part
        if isinstance(data, str):
            self.text = data
        elif data.startswith(b"PK\x03\x04"):
            from pcbench.instances.readers.workbook import read_sheet

            self.grid, self.part = read_sheet(data, part), None
            self.text = self.grid.as_text()  # a library format may have been pasted into it
        else:
            given = reading.settled.get("encoding", reading.encoding)
            self.text, encoding = decode(data, given)
            reading.note(encoding=encoding)

    @cached_property
    def grid(self) -> Grid:
        if json_files.recognises(self.text):
            return table_of_points(json_files.load(self.text), self.reading)
        grid = read_grid(self.text, self.reading.settled.get("separator"))
        self.reading.note(separator=grid.separator)
        return grid


def parse(content: Content, is_named_as_table: bool = False) -> Instance:
    """Return the instance. A file that `is_named_as_table`, such as a .csv, is never pmed's."""
    text, reading = content.text, content.reading
    if content.part is not None:
        numbers = with_plain_numbers(_without_title(text) or "")
        if not capacitated.is_pmedcap(numbers):
            raise InputError(f"#{content.part} picks a problem or a sheet, and this file has none")
        return capacitated.parse_pmedcap(numbers, content.part)
    if json_files.recognises(text):
        return json_files.parse(text, reading)
    if is_matrix_market(text):
        return matrix_market(text, reading)
    if is_tsplib(text):
        return parse_tsplib(with_plain_numbers(text))
    if networks.has_problem_line(text):
        return networks.parse_with_problem_line(text, reading)
    if reading.layout == "covers" and set_cover.recognises(text):
        return set_cover.parse(text)
    if reading.layout is not None or reading.has_positions:
        return table.parse(content.grid, reading)
    has_words = _without_title(text[:_HEAD]) != text[:_HEAD]
    if has_words and (named := table.with_named_columns(content.grid, reading)):
        return named
    library_file = _by_its_counts(_without_title(text), is_named_as_table)
    return library_file or matrix.parse(content.grid, reading)


def _by_its_counts(text: str | None, is_named_as_table: bool) -> Instance | None:
    """Return the instance of the one library format that the text's own counts fit exactly.

    Raises InputError for a text that starts as such a format does, and then does not fit it.
    """
    first_line = (text or "")[:_HEAD].lstrip().partition("\n")[0].strip()
    if text is None or not re.fullmatch(r'"?[1-9][0-9.,;\s"]{0,99}', first_line):
        return None
    is_delimited = bool(re.search("[,;]", first_line))
    try:
        text = with_plain_numbers(text)
    except InputError:
        return None
    fitting, faults = {}, []
    for name, (starts_so, read) in _OF_NUMBERS.items():
        if starts_so(text) and not (name == "a pmed file" and is_named_as_table and is_delimited):
            try:
                fitting[name] = read(text)
            except InputError as error:
                faults.append(f"as {name}, {error}")
    if len(fitting) == 1:
        return next(iter(fitting.values()))
    if fitting or (faults and not is_delimited):
        cause = f"it fits {' and '.join(fitting)}" if fitting else faults[0]
        first = matrix.shown(first_line.split())
        raise InputError(f"{cause}. Its first line is {first}; if it is a table, {matrix.OPTIONS}")
    return None


def _without_title(text: str) -> str | None:
    """Return the text with its first lines of words blanked, or None if no numbers follow."""
    *head, rest = text.split("\n", _TITLE_LINES + text[:500].count("\n\n") * 2)
    lines = [*head, rest]
    for index, line in enumerate(lines):
        first = line[:_HEAD].partition("\n")[0]
        if not _LETTERS.search(re.sub("(?i)inf(inity)?", "", first)) and re.search("[0-9]", first):
            return "\n" * index + "\n".join(lines[index:])
    return None
