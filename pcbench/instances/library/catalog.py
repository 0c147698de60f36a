"""The library instances: their file names, addresses and checksums."""

import csv
import hashlib
import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import PurePath

_GITHUB = "https://raw.githubusercontent.com"
_OR_LIBRARY = (
    "https://www.brunel.ac.uk/~mastjjb/jeb/orlib/files/{}",
    "https://people.brunel.ac.uk/~mastjjb/jeb/orlib/files/{}",
)
# By a file's collection, or else by its ending.
_ADDRESSES = {
    "warehouses": (
        *_OR_LIBRARY,
        _GITHUB + "/sarpcoban/Genetic-Algorithm-with-Local-Search"
        "/a23aeaddafacc835ea957ea46021e3d2886bba8b/{}",
    ),
    "national": (
        _GITHUB + "/claud10cv/pDispersion/9e71457f89f942f367fde59fe0da079a9163b3f3"
        "/trunk/instances/{}",
    ),
    ".txt": (
        *_OR_LIBRARY,
        _GITHUB + "/Raffaello/P-Median/81d7b44393607c3de8e3a9d43840127e665a4088/Problems/{}",
    ),
    ".tsp": (
        _GITHUB + "/rhgrant10/tsplib95/57e73472ac2bdf64562b0c1cafa058395591da0a"
        "/archives/problems/tsp/{}",
        "http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/tsp/{}.gz",
    ),
    ".dat": (
        _GITHUB + "/dagoquevedo/cvpcp/bae51044c378109d3adce5b02b7b90d6fed89d20/Datasets/Lorena/{}",
    ),
    ".atsp": (
        _GITHUB + "/rhgrant10/tsplib95/57e73472ac2bdf64562b0c1cafa058395591da0a"
        "/archives/problems/atsp/{}",
        "http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/atsp/{}.gz",
    ),
}

_LONGEST_TEXT = 2**23  # the largest library file has 2 MB

# Copies of one TSPLIB file differ in these lines.
_REMARKS = re.compile(r"^[^\S\n]*(NAME|COMMENT|TYPE|EOF)\b.*$", re.MULTILINE)


@dataclass(frozen=True)
class Entry:
    name: str
    filename: str
    checksum: str
    collection: str = ""
    """`warehouses` or `national`, for files that their ending does not tell from the others."""

    @property
    def addresses(self) -> list[str]:
        return [
            address.format(self.filename) for address in _ADDRESSES[self.collection or self.suffix]
        ]

    @property
    def part(self) -> int | None:
        """Which problem of a file that holds several."""
        return int(self.name.removeprefix("pmedcap")) if self.name.startswith("pmedcap") else None

    @property
    def suffix(self) -> str:
        return PurePath(self.filename).suffix


@cache
def entries() -> dict[str, Entry]:
    """By lower-case name."""
    text = (files("pcbench.instances.library") / "data" / "checksums.csv").read_text()
    return {row["name"].lower(): Entry(**row) for row in csv.DictReader(text.splitlines())}


def checksum(text: str) -> str:
    """Of the tokens, since copies differ in line ends, spacing and comments."""
    if ":" in text:
        text = _REMARKS.sub("", text).replace(":", " ")
    first, _, rest = text.lstrip().partition("\n")
    if len(header := first.split()) == 5:  # SJC's `n p`, in some copies `set number n p bound`
        text = f"{header[2]} {header[3]} {rest}"
    return hashlib.sha256(" ".join(text.split()).encode()).hexdigest()


def identify(text: str, part: int | None = None) -> Entry | None:
    """The library instance that has this content, whatever its file is called."""
    if len(text) > _LONGEST_TEXT:
        return None
    digest = checksum(text)
    same = (entry for entry in entries().values() if entry.checksum == digest)
    return next((entry for entry in same if entry.part == part), None)
