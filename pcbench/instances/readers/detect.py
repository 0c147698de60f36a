"""Recognise a file's format by its content."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.instances.readers import capacitated, dimacs, json_files, pmed, table, tsplib
from pcbench.instances.readers.grid import read_grid
from pcbench.instances.readers.reading import Reading
from pcbench.instances.readers.spelling import with_plain_numbers

_LETTERS = re.compile(r"(?![eE][-+0-9])[^\W\d_]")
_TITLE_LINES = 10
_HEAD = 2**16
_LARGEST_LIBRARY_TEXT = 2**24
_NO_PARTS = "#{} picks a problem of a pmedcap file or a sheet, and this has none"


def parse(
    text: str, part: int | None = None, tabular: bool = False, reading: Reading | None = None
) -> Instance:
    """`part` picks one problem of a file that holds several. `tabular` says that the file is named
    as a table, which decides only where bare numbers could be a matrix or a library format."""
    reading = reading or Reading()
    if part is None and json_files.recognises(text):
        content = json_files.load(text)
        if json_files.is_osrm(content):
            return json_files.osrm(content, reading)
        with as_features():
            return table.parse(json_files.geojson_table(content), reading)
    if part is None and tsplib.recognises(text):
        return tsplib.parse(with_plain_numbers(text))
    if part is None and dimacs.recognises(text):
        return dimacs.parse(text)
    if part is None and reading.layout is not None:
        return table.parse(read_grid(text), reading)
    head = text[:_HEAD]
    if _without_title(head) != head and (
        named := table.with_named_columns(read_grid(text), reading)
    ):
        if part is None:
            return named
        raise InputError(_NO_PARTS.format(part))
    numbers = _without_title(text)
    first_line = "" if numbers is None else numbers[:_HEAD].lstrip().partition("\n")[0]
    delimited = bool(re.search("[,;|\t]", first_line.strip()))
    if numbers is not None and not delimited and not first_line.startswith("0"):
        if instance := _library_format(with_plain_numbers(numbers), part):
            return instance
    elif numbers is not None and delimited and len(text) < _LARGEST_LIBRARY_TEXT:
        # Only a perfect fit tells these from a matrix with as many columns.
        with suppress(InputError):
            instance = _library_format(with_plain_numbers(numbers), part)
            if instance and not (tabular and instance.demands is None):
                return instance
        if not tabular and "\t" in first_line and _is_pmed_but_for_its_count(numbers):
            return pmed.parse(with_plain_numbers(numbers))
    if part is not None:
        raise InputError(_NO_PARTS.format(part))
    return table.parse(read_grid(text), reading)


@contextmanager
def as_features() -> Iterator[None]:
    """In the table made from GeoJSON, a line is a feature."""
    try:
        yield
    except InputError as error:
        raise InputError(re.sub(r"^line (?=[0-9])", "feature ", str(error))) from None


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


def _library_format(text: str, part: int | None) -> Instance | None:
    if capacitated.is_pmedcap(text):
        return capacitated.parse_pmedcap(text, part)
    if part is None and capacitated.has_matrix(text):
        return capacitated.parse_with_matrix(text)
    first, second = (line.split() for line in [*text.strip().split("\n", 1), ""][:2])
    if part is None and len(first) == 3:
        return pmed.parse(text)
    is_sjc = (
        len(first) in (2, 5)
        and len(text.strip().partition("\n")[2].strip().partition("\n")[0].split()) == 4
    )
    return capacitated.parse_sjc(text) if part is None and is_sjc and second else None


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
