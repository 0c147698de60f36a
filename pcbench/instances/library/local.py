"""Find a library file on disk, or download it."""

import os
import uuid
from collections.abc import Container, Iterator
from pathlib import Path

from pcbench.errors import InputError, warn
from pcbench.instances.library import catalog
from pcbench.instances.library.catalog import Entry
from pcbench.instances.readers import files


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("PCBENCH_CACHE") or user_cache_path("pcbench") / "instances")


def local_files(only: Container[str] | None = None) -> Iterator[Path]:
    """Every file in the places where instances are looked up, in the order of looking; or those
    whose names, in small letters, are among `only`."""
    data = os.environ.get("PCBENCH_DATA")
    for folder in ([Path(data).expanduser()] if data else []) + [Path("instances"), cache_folder()]:
        for parent, subfolders, names in os.walk(folder):
            subfolders.sort()
            wanted = sorted(name for name in names if only is None or name.lower() in only)
            yield from (Path(parent, name) for name in wanted)


def find(filename: str) -> Path | None:
    wanted = filename.lower(), filename.lower() + ".gz"
    return next(local_files(wanted), None)


def obtain(entry: Entry) -> tuple[Path, str]:
    """The path and the checked text of a library file, downloaded if it is not on disk."""
    path = find(entry.filename)
    if path is not None:
        try:
            text = files.read_text(path)
            if catalog.checksum(text) == entry.checksum:
                return path, text
            cause = f"its checksum is not that of the library's {entry.name}"
        except InputError as error:
            cause = str(error)
        if path.parent != cache_folder() or _offline():
            raise InputError(
                f"{path}: {cause}; delete it to get a new copy, or give its path to use it as it is"
            )
        # It may be the user's own edit, so the download must not replace it.
        kept = path.rename(path.with_name(f"{path.name}.{uuid.uuid4().hex[:8]}.changed"))
        warn(f"{path}: {cause}, so it is downloaded again; the file is kept as {kept.name}")
    if _offline():
        raise InputError(f"{entry.name}: not on disk, and PCBENCH_OFFLINE is set; {_advice(entry)}")
    return _download(entry)


def _download(entry: Entry) -> tuple[Path, str]:
    from pcbench.instances.library.download import download

    mirror = os.environ.get("PCBENCH_MIRROR")
    addresses = [f"{mirror.rstrip('/')}/{entry.filename}"] if mirror else entry.addresses
    path = cache_folder() / entry.filename
    try:
        return path, download(addresses, entry.checksum, path)
    except InputError as error:
        raise InputError(f"{entry.name}: {error}; {_advice(entry)}") from None


def _offline() -> bool:
    return os.environ.get("PCBENCH_OFFLINE", "").lower() not in ("", "0", "false", "no")


def _advice(entry: Entry) -> str:
    return (
        f"put {entry.filename} in ./instances, under $PCBENCH_DATA or in {cache_folder()} "
        f"(it is at {entry.addresses[0]})"
    )
