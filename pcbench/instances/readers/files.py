"""From a file's bytes to its text: gzip, encodings and line ends."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path

from pcbench.errors import InputError, warn
from pcbench.instances.readers.not_read import refuse_by_name
from pcbench.limits import MAX_FILE_BYTES, check_memory

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The bytes, the text, and a copy while its line ends change.
_COPIES = 3


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"the file is past the limit of {MAX_FILE_BYTES >> 20} MB")
        check_memory(_COPIES * path.stat().st_size, "reading the file")
        with path.open("rb") as file:
            return unpack(file.read() if path.is_file() else file.read(MAX_FILE_BYTES))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def unpack(content: bytes) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        # Measure first, so that a small file cannot claim a great deal of memory.
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            if file.seek(MAX_FILE_BYTES + 1) > MAX_FILE_BYTES:
                raise InputError(f"unpacked, it is past the limit of {MAX_FILE_BYTES >> 20} MB")
            check_memory(_COPIES * file.tell(), "reading the file")
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged: {error}") from None


def decode(content: bytes, given: str | None = None) -> str:
    """Text with \\n line ends. What is not Unicode is taken as Windows-1252, unless an encoding is
    given. A byte-order mark goes before that."""
    is_marked = content.startswith((codecs.BOM_UTF8, *(mark for mark, _ in _MARKS)))
    for encoding in [given] if given and not is_marked else _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeError as error:
            if encoding == given:
                line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
                raise InputError(f"line {line} is not {given}, which --encoding says") from None
            continue
        if "\0" in text:
            break
        if encoding == "cp1252" != given:
            _check_code_page(content)
        text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text
    raise InputError(
        "this is a binary file, not text in UTF-8, UTF-16 or Windows-1252; "
        "if it is other text, give --encoding"
    )


def _check_code_page(content: bytes) -> None:
    """Nothing in a file names its code page, so the guess is stated, or refused if it is poor."""
    as_utf8 = content.decode(errors="replace")
    wrong = as_utf8.count("\ufffd")
    line = len(re.findall("\r\n?|\n", as_utf8.partition("\ufffd")[0])) + 1
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) >= 2 * wrong:
        raise InputError(
            f"line {line}: this is not UTF-8, as other text is; save all as UTF-8, "
            "or give --encoding"
        )
    warn(
        f"line {line} is not UTF-8, so the file is read as Windows-1252; "
        "if names look wrong, give --encoding"
    )


def _encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    # Unmarked UTF-16 shows itself by a zero in every other byte.
    start = content[:2000]
    for zeros, encoding in (start[1::2], "utf-16-le"), (start[::2], "utf-16-be"):
        if zeros.count(0) > 0.8 * len(zeros):
            return (encoding,)
    return "utf-8", "cp1252"


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def as_text(
    content: bytes, path: Path, part: int | None, encoding: str | None
) -> tuple[str, int | None]:
    """A workbook's sheet comes as tab-separated text, and uses up `part` to pick it."""
    refuse_by_name(path, content)
    if content.startswith(b"PK\x03\x04"):
        from pcbench.instances.readers.workbook import sheet_as_text

        return sheet_as_text(content, part), None
    return decode(content, encoding), part


def is_named_as_table(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").endswith((".csv", ".tsv", ".xlsx"))
