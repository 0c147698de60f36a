"""`exec:`: a command that speaks JSON. docs/own-algorithm.md describes the protocol."""

import json
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import IO, Any

import numpy as np

from pcbench.arrays import Floats
from pcbench.errors import CommandFailed, WrongSolution
from pcbench.instances.distances.base import Points
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.names import CLIENT_ATTRIBUTES, SITE_ATTRIBUTES
from pcbench.runs.options import SEVERAL_TYPES, Options
from pcbench.solving.plugins.program import how_it_ended

PROTOCOL = 1
_LONGEST_LINE = 2**28


def write_request(file: IO[bytes], instance: Instance, options: Options) -> None:
    request: dict[str, Any] = {"protocol": PROTOCOL, **asdict(options)}
    request["open_sites"] = instance.open_sites
    for name in (*CLIENT_ATTRIBUTES, *SITE_ATTRIBUTES):
        request[name] = None if (values := getattr(instance, name)) is None else _plain(values)
    distances = instance.distances
    if isinstance(distances, Points):
        request["points"] = distances.clients.tolist()
        request["site_points"] = distances.site_points.tolist()
    if isinstance(distances, Network):
        edges = zip(distances.edges.tolist(), _plain(distances.lengths), strict=True)
        request["edges"] = [[*ends, length] for ends, length in edges]
        request["directed"] = distances.directed
    if options.problem in SEVERAL_TYPES:
        by_type = instance.by_type(len(options.p or [None]))
        request["distances_by_type"] = [_plain(each.matrix) for each in by_type]
        if options.problem == "multi-location":
            costs = (each.setup_costs for each in by_type)
            request["setup_costs_by_type"] = [_plain(each) for each in costs if each is not None]
    # Row by row: as Python objects, a matrix takes many times its size.
    file.write(json.dumps(request).encode()[:-1] + b', "distances": ')
    for index, row in enumerate(instance.matrix):
        file.write((b"," if index else b"[") + json.dumps(_plain(row)).encode())
    file.write(b"]}\n")


def _plain(values: Floats) -> Any:
    """Whole numbers without a point, and infinity, which JSON lacks, as null."""
    finite = np.where(np.isinf(values), 0, values)
    whole = finite.max(initial=0) <= 2**53 and np.array_equal(finite, np.rint(finite))
    plain = (finite.astype(np.int64) if whole else finite).astype(object)
    plain[np.isinf(values)] = None
    return plain.tolist()


def answers(words: Sequence[str], request: IO[bytes]) -> Iterator[Any]:
    process = subprocess.Popen(words, stdin=request, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert process.stdout is not None and process.stderr is not None
    last_words: deque[bytes] = deque(maxlen=1)
    relay = threading.Thread(target=_relay, args=(process.stderr, last_words), daemon=True)
    relay.start()
    answered = False
    try:
        for line in _lines(process.stdout):
            if line.lstrip().startswith(b"{"):
                answered = True
                yield _parsed(line)
            else:  # a solver's log
                _pass_on(line)
        status = process.wait()
    finally:
        process.kill()
        process.wait()
        process.stdout.close()
    relay.join(timeout=1)
    if status:
        said = "".join(f": {line.decode(errors='replace').strip()[:300]}" for line in last_words)
        raise CommandFailed(f"{words[0]} {how_it_ended(status)}{said}")
    if not answered:
        raise CommandFailed(f"{words[0]} printed no line with a JSON object")


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        text = line.decode(errors="replace").strip()[:60]
        raise WrongSolution(f"the line {text!r} is not one whole JSON object") from None


def _lines(pipe: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: pipe.readline(_LONGEST_LINE), b"")


def _relay(pipe: IO[bytes], last_words: deque[bytes]) -> None:
    with pipe:
        for line in _lines(pipe):
            _pass_on(line)
            if line.strip():
                last_words.append(line)


def _pass_on(line: bytes) -> None:
    sys.stderr.buffer.write(line)
    sys.stderr.flush()
