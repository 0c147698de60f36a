"""From a file to its bytes, unpacked, and from those to text."""

import gzip
import io
import zlib
from pathlib import Path

from pcbench.errors import InputError
from pcbench.limits import MAX_FILE_BYTES, check_memory

_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252"]
_RANK = {"utf_8": 0, "cp1252": 1}  # by its own score, the library takes some UTF-8 for cp1252
_MOST_CHAOS = 0.5  # that score was below 0.1 for German and French names, and above 0.5 for Russian
_COPIES = 3  # in memory at once: the bytes, the text, and a copy while its line ends change


def read_bytes(path: Path) -> bytes:
    """Return the file's content, unpacked if it is gzip."""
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


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text, with \\n for its line ends, and the name of its encoding."""
    from charset_normalizer import from_bytes

    matches = from_bytes(content, cp_isolation=[encoding] if encoding else _ENCODINGS, threshold=99)
    plausible = (
        match
        for match in sorted(matches, key=lambda each: _RANK.get(each.encoding, len(_RANK)))
        if encoding or match.bom or match.encoding == "utf_8" or match.chaos < _MOST_CHAOS
    )
    match = next((each for each in plausible if "\0" not in str(each)), None)
    if match is None or ("\n" not in str(match) and content.count(b"\n") > 1 and not match.bom):
        expected = encoding or "UTF-8, UTF-16 or Windows-1252"
        raise InputError(
            f"this is not text in {expected}; save a binary file as CSV, .xlsx or GeoJSON, and "
            "for other text give --encoding"
        )
    text = str(match)
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text, match.encoding


def read_text(path: Path) -> str:
    return decode(read_bytes(path))[0]
