"""A table as a rectangle of text cells, without its empty rows and its empty left margin."""

import io
import re
import unicodedata
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, Self

import numpy as np

from pcbench.arrays import Array, Ints
from pcbench.errors import InputError
from pcbench.instances.readers.spelling import looks_numeric
from pcbench.limits import check_memory

_SEPARATORS = "\t;|,"  # of two that fit equally well, the earlier counts
_INVISIBLE = {"\ufeff": "", "\u200b": "", "\u00a0": " ", "\u202f": " "}
_SAMPLE_CHARACTERS, _SAMPLE_LINES = 2**20, 60  # of the start, from which the separator is chosen
_BYTES_PER_CELL = 80
_MOST_TITLE_ROWS = 30
_ABOVE_A_PIVOT = re.compile("(?i)column labels|spaltenbeschriftungen|de colonnes|de columna")
_GAP = re.compile(" {2,}")


@dataclass(frozen=True)
class Grid:
    cells: Array
    """[row, column]: text without spaces around it, and "" where a row has no cell."""
    lines: Ints
    """The line of the file on which each row starts."""
    separator: str = "\t"
    unit: str | None = None
    """The unit of its x and y, where the file states one."""

    @classmethod
    def of(cls, rows: Any, lines: Any, separator: str = "\t", unit: str | None = None) -> Self:
        cells = np.asarray(rows, object)
        margin = next((k for k, column in enumerate(cells.T) if any(column)), None)
        if margin is None:
            raise InputError("the file is empty")
        kept = cells[:, margin].astype(bool)
        kept[~kept] = cells[~kept].astype(bool).any(axis=1)
        cells = cells if kept.all() else cells[kept]
        return cls(cells[:, margin:], np.asarray(lines)[kept], separator, unit)

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def widths(self) -> Ints:
        """The number of cells in each row, up to its last filled one."""
        return np.asarray(self.cells.shape[1] - self.cells[:, ::-1].astype(bool).argmax(axis=1))

    def row(self, index: int) -> list[str]:
        cells: list[str] = self.cells[index].tolist()
        while not cells[-1]:
            cells.pop()
        return cells

    def column(self, index: int) -> list[str]:
        cells: list[str] = self.cells[:, index].tolist()
        return cells

    def from_row(self, first: int) -> Self:
        return replace(self, cells=self.cells[first:], lines=self.lines[first:])

    def with_width(self, width: int) -> Self:
        """Return the grid with just so many columns. Raises InputError if a row has more cells."""
        if (is_wider := self.cells[:, width:].astype(bool).any(axis=1)).any():
            row = int(is_wider.argmax())
            hint = "; a decimal comma needs quotes here" if self.separator == "," else ""
            count = len(self.row(row))
            raise InputError(f"line {self.lines[row]}: there are {count} cells, not {width}{hint}")
        filling = np.full((len(self), max(0, width - self.cells.shape[1])), "", object)
        cells = np.hstack([self.cells, filling]) if filling.size else self.cells[:, :width]
        return replace(self, cells=cells)

    def without_title(self) -> Self:
        """Return the grid without the comments and the lines of words above the table."""
        width, first = int(self.widths[-_MOST_TITLE_ROWS:].max()), 0
        while first < min(len(self) - 1, _MOST_TITLE_ROWS) and self._is_title(first, width):
            first += 1
        return self.from_row(first)

    def _is_title(self, index: int, width: int) -> bool:
        row, following = self.row(index), self.row(index + 1)
        if looks_numeric(row[0]) or not row[0]:
            return False
        if re.match("[#%]( |$)", row[0]) and (self.separator == " " or len(row) != width):
            return True
        if len(row) == 2 < width and _ABOVE_A_PIVOT.search(row[1]):
            return True
        if self.separator != " " or len(row) == 1:
            return len(row) == 1 and (width > 1 or not looks_numeric(following[0]))
        # Between spaces a title has several cells too. A header stands right above its rows.
        stands_apart = self.lines[index + 1] - self.lines[index] > np.diff(self.lines).min()
        is_header_next = not any(map(looks_numeric, following))
        return stands_apart or is_header_next or len(row) not in (width, width - 1)

    def as_text(self) -> str:
        """Return the rows as lines of cells between tabs, each on the line that it came from."""
        gaps = np.diff(self.lines, prepend=0).tolist()
        return "".join("\n" * gap + "\t".join(self.row(k)) for k, gap in enumerate(gaps))[1:] + "\n"


def clean_text(text: str) -> str:
    """Return the text without invisible marks, and with each accented letter in one piece."""
    if text.isascii():
        return text
    for character, replacement in _INVISIBLE.items():
        text = text.replace(character, replacement)
    return unicodedata.normalize("NFC", text)


def clean_label(text: str) -> str:
    return clean_text(text).strip()


def read_grid(text: str, separator: str | None = None) -> Grid:
    """Return the cells of delimited text. Without a `separator`, its first lines tell it."""
    text = clean_text(text)
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own hint
        separator, text = declared[1], text[declared.end() - 1 :]
    elif _is_fixed_width(text):
        separator, text = "\t", _GAP.sub("\t", re.sub(r"(?m)^ +", "", text))
    separator = separator or _separator(text)
    if separator == " ":
        text = re.sub(r"(?m)[,;]+[ \t]*$", "", text).replace("\t", " ")
    elif counts := re.match(r"\s*[0-9]+( +[0-9]+){1,2} *\n", text):  # `n p` above a table
        text = re.sub(r"(?<=[0-9]) +(?=[0-9])", separator, counts[0]) + text[counts.end() :]
    cells = _parsed(text.encode(errors="replace"), separator)
    lines = np.arange(1, len(cells) + 1)
    if '"' in text and len(cells) < text.count("\n") + (text[-1] != "\n"):  # cells with line ends
        within = np.frompyfunc(lambda cell: cell.count("\n"), 1, 1)(cells).sum(axis=1).astype(int)
        lines += np.cumsum(within) - within
    if any(mark in text for mark in {" ", "\t", '"'} - {separator}):
        cells = np.asarray(np.frompyfunc(str.strip, 1, 1)(cells))
    return Grid.of(cells, lines, separator)


def _parsed(content: bytes, separator: str) -> Array:
    """Return the cells of every line as pandas parses them, with short rows filled up by ""."""
    import pandas as pd

    mark = separator.encode()[-1:]
    marks = re.sub(b"  +", b" ", content) if separator == " " else content
    marks = marks.translate(None, bytes(range(256)).translate(None, mark + b"\n"))
    ends = np.flatnonzero(np.frombuffer(marks + b"\n", np.uint8) == ord("\n"))
    most = np.diff(ends, prepend=-1).max()  # cells on one line
    # A row whose cells hold line ends can have the separators of several lines.
    for width in most, 4 * most:
        check_memory(len(ends) * width * _BYTES_PER_CELL + 3 * len(content), "reading the table")
        try:
            with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
                frame = pd.read_csv(
                    io.BytesIO(content),
                    sep=r"\s+" if separator == " " else separator,
                    names=range(width),
                    index_col=False,
                    dtype=object,
                    na_filter=False,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    low_memory=b'"'
                    not in content,  # is quicker, but may cut a row that is too wide
                )
            return np.asarray(frame.to_numpy(object, copy=True))
        except (ValueError, pd.errors.ParserWarning) as error:
            cause = str(error).strip()
    if unclosed := re.search(r"inside string starting at row (\d+)", cause):
        raise InputError(f"line {int(unclosed[1]) + 1}: a quote is not closed")
    raise InputError(f"this cannot be read as a table: {cause}")


def _sample(text: str) -> list[str]:
    lines = (line[0].strip(" ") for line in re.finditer(".+", text[:_SAMPLE_CHARACTERS]))
    return list(islice((line for line in lines if line.strip(" " + _SEPARATORS)), _SAMPLE_LINES))


def _separator(text: str) -> str:
    """Return the separator that most lines have, and have equally often; or else a space."""
    lines = _sample(re.sub(r'"[^"]*"', "q", text[:_SAMPLE_CHARACTERS]))
    rows = [line for line in lines if not line.startswith(("#", "%"))] or lines
    fits = {}
    for separator in _SEPARATORS:
        counts = [row.rstrip(_SEPARATORS).count(separator) for row in rows]
        if separator == ",":  # a decimal comma between spaces separates nothing
            counts = [0 if _is_spaced(row) else n for row, n in zip(rows, counts, strict=True)]
        if tally := Counter(filter(None, counts)):
            fits[separator] = tally.total(), max(tally.values())
    best = max(fits, key=lambda each: sum(fits[each]), default=" ")
    with_digits = sum(bool(re.search("[0-9]", row)) for row in rows)
    return best if 2 * fits.get(best, (0,))[0] >= with_digits else " "


def _is_spaced(line: str) -> bool:
    words = line.rstrip(",").split()
    in_number = r"[+-]?[0-9]+(,[0-9]+|(,[0-9]{3})+(\.[0-9]+)?)(e[+-]?[0-9]+)?"
    return len(words) > 1 and all("," not in w or re.fullmatch(in_number, w) for w in words)


def _is_fixed_width(text: str) -> bool:
    """Return whether several spaces set the columns apart, and single ones lie within names."""
    lines = _sample(text)
    if "  " not in "".join(lines) or re.search(r'[\t;|"]|,(\s|$)|\s,', "\n".join(lines)):
        return False
    rows = list(map(_GAP.split, lines))
    has_names = any(" " in cell and not looks_numeric(cell.split()[0]) for r in rows for cell in r)
    return has_names and len(set(map(len, rows))) == 1 and len(rows[0]) > 2
