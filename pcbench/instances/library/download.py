"""Download one file from the first address that has the right content."""

import ssl
import time
import urllib.request
from http.client import HTTPException
from pathlib import Path

import truststore

from pcbench.atomic import write_atomically
from pcbench.errors import InputError, warn
from pcbench.instances.library import catalog
from pcbench.instances.readers import files

SILENCE_SECONDS = 15.0
TOTAL_SECONDS = 120.0
MAX_BYTES = 2**26  # the largest library file has 2 MB


def download(addresses: list[str], checksum: str, path: Path) -> str:
    """Return the file's text, and store it at `path`, whole or not at all."""
    failures = []
    for address in addresses:
        try:
            content = files.unpack(_get(address))
            text = files.decode(content)[0]
            if catalog.checksum(text) != checksum:
                raise InputError("wrong checksum")
        except (OSError, ValueError, HTTPException) as error:
            failures.append(f"{address}: {error}")
            continue
        try:
            write_atomically(path, content)
        except OSError as error:
            warn(f"{error}; set PCBENCH_CACHE to keep downloads")
        return text
    raise InputError(f"the download failed ({'; '.join(failures)})")


def _get(address: str) -> bytes:
    deadline = time.monotonic() + TOTAL_SECONDS
    content = bytearray()
    # The system's roots of trust, since the macOS build from python.org has none of its own.
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    with urllib.request.urlopen(address, timeout=SILENCE_SECONDS, context=context) as response:
        while piece := response.read1(2**16):
            content += piece
            if len(content) > MAX_BYTES:
                raise InputError("far larger than any library file")
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
    return bytes(content)
