"""A job: one run that is to be made, with its identity and its instance."""

import hashlib
import json
import threading
from collections import OrderedDict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcbench.instances.instance import Instance
from pcbench.instances.source import Source
from pcbench.runs.options import Options
from pcbench.runs.spec import NONE_OF_USERS, UsersCode
from pcbench.solving import registry
from pcbench.solving.unused import reading_for
from pcbench.version import __version__

_KEPT_BYTES = 2**28


@dataclass(frozen=True)
class Job:
    source: Source
    name: str
    checksum: str
    options: Options
    users: UsersCode = NONE_OF_USERS
    clients: int = 0
    reading: str | None = None

    @classmethod
    def of(cls, source: Source, data: Instance, options: Options) -> "Job":
        users, reading = registry.users_code(options), reading_for(data, options)
        return cls(source, data.name, data.checksum, options, users, data.n, reading)

    @cached_property
    def id(self) -> str:
        """The same only for the same content, options and pcbench version."""
        identity = [__version__, self.name, self.checksum, self.options.chosen()]
        identity += self.users.fingerprints
        return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:20]


class InstanceCache:
    """Loads instances, and keeps the latest ones up to a bounded size."""

    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[Source, str], tuple[Instance, int]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, source: Source, folder: str = "") -> Instance:
        """`folder` tells apart files of one name that were loaded from different folders."""
        key = source, folder
        with self._lock:
            if key not in self._kept:
                instance = source.load()
                parts = instance.distances.content()
                size = 2**16 + sum(part.nbytes for part in parts if isinstance(part, np.ndarray))
                self._kept[key] = instance, size
                self._bytes += size
                while self._bytes > _KEPT_BYTES and len(self._kept) > 1:
                    self._bytes -= self._kept.popitem(last=False)[1][1]
            return self._kept[key][0]
