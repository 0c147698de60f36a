"""Numbers as people spell them: decimal commas, grouped thousands, and words for infinity."""

import re
from collections.abc import Container, Iterable

from pcbench.errors import InputError
from pcbench.instances.readers.numbers import NUMBER

_LOOKS_NUMERIC = re.compile(r"(?i)[+-]?[0-9.,][0-9.,' ]*(e[+-]?[0-9]+)?|[+-]?inf(inity)?")
_ONE_GROUP = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_MARKS = ',;"\u2212'
_MARK_AMONG_NUMBERS = re.compile(rf'^(?![ \t"]*[^\W\d_]).*[{_MARKS}]', re.MULTILINE)
_NO_NUMBER = "nan", "na", "n/a", "-", "null"
_SAME = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2019": "'", "\u221e": "inf"})


def looks_numeric(cell: str) -> bool:
    cell = cell.translate(_SAME)
    return bool(_LOOKS_NUMERIC.fullmatch(cell)) and bool(cell.strip("+-.,' "))


def is_text(cell: str) -> bool:
    return bool(cell) and not looks_numeric(cell) and cell.lower() not in _NO_NUMBER


def decimal_mark(
    cells: Iterable[tuple[int, str]], delimiter: str, degrees: Container[str] = ()
) -> str:
    """One mark for a whole file, from its (line, cell) pairs.

    1,234 and 1.234 could each be a thousand or about one. Other cells must settle that, unless
    the delimiter does: semicolons go with decimal commas, and all else with points. Cells that are
    `degrees` are never in thousands.
    """
    sure: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for line, cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last < 0 or not looks_numeric(cell):
            continue
        mark, other = cell[last], "," if cell[last] == "." else "."
        if _ONE_GROUP.fullmatch(cell.translate(_SAME)) and cell not in degrees:
            doubtful.setdefault(mark, (line, cell))
        else:
            sure.setdefault(other if cell.count(mark) > 1 else mark, (line, cell))
    if len(sure) == 2:
        (first, a), (second, b) = sorted(sure.values())
        raise InputError(
            f"line {second}: {b!r} has another decimal mark than {a!r} on line {first}; "
            "use one throughout"
        )
    usual = "," if delimiter == ";" else "."
    mark = next(iter(sure), usual)
    # Beside decimal commas, 1.234 is as likely to be a slip as to be a thousand.
    if (unusual := "," if mark == "." else ".") in doubtful and (not sure or mark == ","):
        if sure and delimiter == ";":
            return mark
        line, cell = doubtful[unusual]
        raise InputError(
            f"line {line}: {cell!r} could be {cell.replace(unusual, '')} or have three decimals; "
            f"write it without the mark, or as {cell}0"
        )
    return mark


def plain_number(cell: str, mark: str) -> str | None:
    """As Python spells it, if it is a number."""
    cell = cell.translate(_SAME)
    whole, has_mark, decimals = cell.partition(mark)
    if re.fullmatch(r"[+-]?[1-9][0-9]{0,2}([.,' ][0-9]{3})+", whole):
        whole = re.sub(r"[.,' ]", "", whole)
    if mark == "," and "." in whole:
        return None
    number = f"{whole}.{decimals}" if has_mark else whole
    return number if NUMBER.fullmatch(number) else None


def with_plain_numbers(text: str) -> str:
    """For the formats of numbers and spaces: take semicolons, quotes and commas as people use them.

    Lines that start with a letter are left alone.
    """
    if not (any(mark in text for mark in _MARKS) and _MARK_AMONG_NUMBERS.search(text)):
        return text
    lines = text.split("\n")
    data = [k for k, line in enumerate(lines) if not line.lstrip(' \t"')[:1].isalpha()]
    semicolons = any(";" in lines[k] for k in data)
    spaced = any(re.search(r"[0-9]\"?[ \t]+\"?[-+0-9.]", lines[k]) for k in data)
    separators = r'[\s;"]+' if semicolons or spaced else r'[\s,"]+'
    pieces = {k: (word.rstrip(",") for word in re.split(separators, lines[k])) for k in data}
    words = {k: [word for word in pieces[k] if word] for k in data}
    cells = ((k + 1, word) for k in data for word in words[k])
    mark = decimal_mark(cells, " ")
    for k in data:
        lines[k] = " ".join(plain_number(word, mark) or word for word in words[k])
    return "\n".join(lines)
