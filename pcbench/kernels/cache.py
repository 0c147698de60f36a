"""Where compiled kernels are kept.

Numba's own cache (`cache=True`) does the storing. It notices neither an edit to a helper in
another file nor damage to the machine code. So each kernel gets a folder that is named after a
hash of its sources, and that holds a checksum of its content.
"""

import getpass
import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from pcbench.errors import warn

_IMPORT = re.compile(rb"^from (pcbench[\w.]*) import", re.MULTILINE)
_ROOT = Path(__file__).parents[2]


class KernelFolder:
    """The folder in which Numba keeps one kernel."""

    def __init__(self, root: Path, function: Callable[..., Any]) -> None:
        self._source = Path(function.__code__.co_filename)
        identity = f"{self._source} {function.__name__} {fingerprint(self._source)} {_compiler()}"
        self.path = root / hashlib.sha256(identity.encode()).hexdigest()[:16]
        self._seal = self.path / "checksum"

    def is_sealed(self) -> bool:
        """Return whether the folder holds a compiled kernel, just as it was written."""
        try:
            return self._seal.read_bytes() == self._checksum()
        except OSError:
            return False

    def seal(self) -> None:
        self._seal.write_bytes(self._checksum())

    def clear(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)

    def _checksum(self) -> bytes:
        # Numba compiles again when the source's date changes, so the date is a part of the sum.
        checksum = hashlib.sha256(str(self._source.stat().st_mtime_ns).encode())
        for path in sorted(self.path.glob("*/*")):
            checksum.update(path.read_bytes())
        return checksum.digest()


@cache
def _compiler() -> str:
    """Name all that the machine code depends on beside its sources."""
    import llvmlite.binding
    import numba

    processor = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    return f"{sys.implementation.cache_tag} {numba.__version__} {processor}"


@cache
def fingerprint(path: Path) -> str:
    """Return a hash of a file of kernels and of those that it imports, or "" for any other file."""
    try:
        source = path.read_bytes()
    except OSError:
        return ""
    names = _IMPORT.findall(source)
    if b"pcbench.kernels.compiled" not in names and path != _ROOT / "pcbench/kernels/compiled.py":
        return ""
    others = (_ROOT.joinpath(*name.decode().split(".")) for name in names)
    imported = "".join(fingerprint(each.with_suffix(".py")) for each in others)
    return hashlib.sha256(source + imported.encode()).hexdigest()[:10]


@cache
def root_folder() -> Path | None:
    """Return the folder that holds all kernels' folders, or None if none can be written."""
    for folder in _usual_folders():
        with suppress(OSError):
            return _made_writable(folder)
    with suppress(OSError, KeyError):
        folder = _made_writable(private_folder() / "kernels")
        warn_once(f"the usual folders cannot be written, so compiled code goes to {folder}")
        return folder
    warn_once("no folder can be written, so every run compiles anew")
    return None


def _usual_folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "pcbench").absolute()
    yield _ROOT / "pcbench" / "__pycache__"
    from platformdirs import user_cache_path

    yield user_cache_path("pcbench") / "kernels"


def _made_writable(folder: Path) -> Path:
    """Make the folder and return it. Raises OSError unless a file can be written there."""
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


def private_folder() -> Path:
    """Return a folder among the temporary files that only this user can write to.

    That matters because Numba runs the code that it finds there.
    """
    folder = Path(tempfile.gettempdir(), f"pcbench-{getpass.getuser()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if hasattr(os, "getuid") and (found.st_uid != os.getuid() or found.st_mode & 0o022):
        raise PermissionError(f"{folder} is not this user's alone")
    return folder


@cache
def warn_once(message: str) -> None:
    warn(f"{message}; NUMBA_CACHE_DIR names another place")
