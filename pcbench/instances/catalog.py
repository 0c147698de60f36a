"""The library instances: their file names, addresses and checksums."""

import csv
import hashlib
import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import PurePath

_GITHUB = "https://raw.githubusercontent.com"
_ADDRESSES = {
    ".txt": (
        "https://people.brunel.ac.uk/~mastjjb/jeb/orlib/files/{}",
        "https://www.brunel.ac.uk/~mastjjb/jeb/orlib/files/{}",
        _GITHUB + "/Raffaello/P-Median/81d7b44393607c3de8e3a9d43840127e665a4088/Problems/{}",
    ),
    ".tsp": (
        _GITHUB + "/rhgrant10/tsplib95/57e73472ac2bdf64562b0c1cafa058395591da0a"
        "/archives/problems/tsp/{}",
        "http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/tsp/{}.gz",
    ),
    ".atsp": (
        _GITHUB + "/rhgrant10/tsplib95/57e73472ac2bdf64562b0c1cafa058395591da0a"
        "/archives/problems/atsp/{}",
        "http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/atsp/{}.gz",
    ),
}

# Copies of one TSPLIB file differ in these lines.
_REMARKS = re.compile(r"^[^\S\n]*(NAME|COMMENT|TYPE|EOF)\b.*$", re.MULTILINE)


@dataclass(frozen=True)
class Entry:
    name: str
    filename: str
    checksum: str

    @property
    def addresses(self) -> list[str]:
        return [address.format(self.filename) for address in _ADDRESSES[self.suffix]]

    @property
    def suffix(self) -> str:
        return PurePath(self.filename).suffix


@cache
def entries() -> dict[str, Entry]:
    """By lower-case name."""
    text = (files("pcbench.instances") / "data" / "checksums.csv").read_text()
    return {row["name"].lower(): Entry(**row) for row in csv.DictReader(text.splitlines())}


def checksum(text: str) -> str:
    """Of the tokens, since copies differ in line ends, spacing and comments."""
    if ":" in text:
        text = _REMARKS.sub("", text).replace(":", " ")
    return hashlib.sha256(" ".join(text.split()).encode()).hexdigest()


def identify(text: str) -> Entry | None:
    """The library instance that has this content, whatever its file is called."""
    digest = checksum(text)
    return next((entry for entry in entries().values() if entry.checksum == digest), None)
