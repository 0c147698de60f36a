"""Where compiled kernels are kept, and under which name."""

import getpass
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from pcbench.errors import warn

_IMPORT = re.compile(rb"^from (pcbench[\w.]*) import", re.MULTILINE)
_ROOT = Path(__file__).parents[2]


def private_folder() -> Path:
    """Among the temporary files. Numba runs what it finds there, so it must be this user's own."""
    folder = Path(tempfile.gettempdir(), f"pcbench-{getpass.getuser()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if hasattr(os, "getuid") and (found.st_uid != os.getuid() or found.st_mode & 0o022):
        raise PermissionError(f"{folder} is not this user's alone")
    return folder


@cache
def fingerprint(path: Path) -> str:
    """Of a file of kernels, and of those that it imports. Numba looks only at the file itself."""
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


def enable(dispatcher: Any) -> None:
    """Beside the code or in the user's cache; else among the temporary files; else nowhere."""
    from pcbench.kernels.stored import KernelCache

    function: Callable[..., Any] = dispatcher.py_func
    function.__qualname__ += "_" + fingerprint(Path(function.__code__.co_filename))
    for is_second_try in False, True:
        with suppress(RuntimeError, OSError, KeyError):
            if is_second_try:
                _fall_back()
            dispatcher._cache = KernelCache(function)  # all that `enable_caching` does
            return
    _warn_once("no folder can be written, so every run compiles anew")


def _fall_back() -> None:
    from numba import config

    config.CACHE_DIR = str(private_folder() / "kernels")
    _warn_once(f"the usual folders cannot be written, so compiled code goes to {config.CACHE_DIR}")


@cache
def _warn_once(message: str) -> None:
    warn(f"{message}; NUMBA_CACHE_DIR names another place")
