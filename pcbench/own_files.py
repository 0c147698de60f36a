"""Write results without ever replacing a file that is the user's.

Each folder that pcbench writes to has a hidden ledger, with the name and checksum of every file
that it wrote there. A file that is not in the ledger, or that was edited since, is the user's.
"""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from pcbench.atomic import atomically, writing
from pcbench.errors import InputError

LEDGER = ".pcbench-files"
OUTDATED = "outdated"
"""The subfolder that takes the results of an input which has changed since."""
_PIECE_BYTES = 2**20


class OutputFolder:
    """A folder for results. It is made when the first file is written."""

    def __init__(
        self,
        path: Path,
        home: Path | None = None,
        is_older_output: Callable[[Path], bool] | None = None,
    ) -> None:
        """`home` is the folder for the ledger and for outdated files, if that is not `path`.
        `is_older_output` recognises the files of releases that kept no ledger."""
        self.path, self._home = path, home or path
        self._is_older_output = is_older_output
        self._checksums: dict[str, set[str]] = {}
        with suppress(OSError):
            for line in (self._home / LEDGER).read_text("utf-8", "replace").splitlines():
                checksum, _, name = line.partition(" ")
                self._checksums.setdefault(name, set()).add(checksum)

    def claim(self, names: Iterable[str]) -> None:
        """Raise InputError if writing any of these files would replace one of the user's."""
        for name in names:
            self._check(name)

    def write(self, files: Mapping[str, bytes | str]) -> None:
        """Write these files by name, or none of them if one would replace a file of the user's."""
        contents = {
            name: content.encode() if isinstance(content, str) else content
            for name, content in files.items()
        }
        for name, content in contents.items():
            self._check(name, _checksum([content]))
        for name, content in contents.items():
            with self.open(name) as file:
                file.write(content)

    @contextmanager
    def open(self, name: str) -> Iterator[BinaryIO]:
        """Open a file that takes the given name once it is whole."""
        with atomically(self.path / name) as file:
            yield file
            file.flush()
            checksum = _checksum_of(Path(file.name))
            self._check(name, checksum)
            self._enter(name, checksum)

    def set_aside(self, is_outdated: Callable[[str], object]) -> list[Path]:
        """Move our files whose name passes the test to a subfolder, and return their new paths."""
        moved = []
        for path in sorted(self.path.glob("*")):
            if is_outdated(path.name) and self._is_ours(path):
                names = (f"{path.stem}-{number}{path.suffix}" for number in count(1))
                paths = (self._home / OUTDATED / name for name in names)
                target = next(each for each in paths if not each.exists())
                with writing(target):
                    target.parent.mkdir(exist_ok=True)
                    moved.append(path.rename(target))
        return moved

    def _check(self, name: str, new_checksum: str | None = None) -> None:
        path = self.path / name
        if not path.exists() or self._is_ours(path):
            return
        if path.is_file() and (path.stat().st_size == 0 or _checksum_of(path) == new_checksum):
            return  # nothing would be lost
        was_edited = name.casefold() in self._checksums
        cause = "was changed after pcbench wrote it" if was_edited else "was not written by pcbench"
        raise InputError(f"{path} {cause}, so it is not replaced; move it, or write elsewhere")

    def _is_ours(self, path: Path) -> bool:
        if not path.is_file():
            return False
        if (checksums := self._checksums.get(path.name.casefold())) is not None:
            return _checksum_of(path) in checksums
        return self._is_older_output is not None and self._is_older_output(path)

    def _enter(self, name: str, checksum: str) -> None:
        checksums = self._checksums.setdefault(name.casefold(), set())
        if checksum not in checksums:
            checksums.add(checksum)
            with (self._home / LEDGER).open("a", encoding="utf-8", errors="replace") as ledger:
                ledger.write(f"{checksum} {name.casefold()}\n")


def _checksum_of(path: Path) -> str:
    with path.open("rb") as file:
        return _checksum(iter(lambda: file.read(_PIECE_BYTES), b""))


def _checksum(pieces: Iterable[bytes]) -> str:
    """Return a hash that ignores carriage returns, which git adds and removes on Windows."""
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece.replace(b"\r", b""))
    return digest.hexdigest()[:20]
