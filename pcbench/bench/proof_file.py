"""Write a run's proof into its folder. docs/proofs.md describes the format."""

import gzip
import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np

from pcbench.atomic import atomically
from pcbench.bench.jobs import Job
from pcbench.bench.record import plain
from pcbench.bench.record_type import StoredProof
from pcbench.output.names import file_stem
from pcbench.refutation import ByTree, ByWeights
from pcbench.runs.events import Proof

PROOFS = "proofs"
_VERSION = 1


def write_proof(folder: Path, job: Job, proof: Proof) -> StoredProof:
    """Returns what the run's record says of it."""
    options, refutation = job.options, proof.refutation
    name = f"{file_stem(job.name)}-p{options.p}-{options.algorithm}-{job.id[:8]}.jsonl.gz"
    head = {
        "pcbench_proof": _VERSION,
        "checksum": job.checksum,
        "problem": options.problem,
        "p": options.p,
        "bound": "inf" if proof.bound == math.inf else str(Fraction(proof.bound)),
        "clients": refutation.clients.tolist(),
    }
    with atomically(folder / PROOFS / name) as file:
        if isinstance(refutation, ByWeights):
            leaf = ["leaf", 0, list(range(len(refutation.clients))), refutation.weights.tolist()]
            file.write(_packed(head | {"lone_clients": [], "columns": None}, leaf))
        else:
            lone = refutation.lone_clients.tolist()
            file.write(_packed(head | {"lone_clients": lone, "columns": _columns(refutation)}))
            file.writelines(refutation.steps.pieces())  # gzip lets members follow one another
        size = file.tell()
    return {"file": f"{PROOFS}/{name}", "bound": plain(float(proof.bound)), "bytes": size}


def _packed(*lines: object) -> bytes:
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    return gzip.compress(text.encode(), compresslevel=1, mtime=0)


def _columns(tree: ByTree) -> list[list[int]]:
    bytes_ = tree.covers.view(np.uint8)
    covers = np.unpackbits(bytes_, axis=1, count=tree.column_count, bitorder="little")
    return [np.flatnonzero(column).tolist() for column in covers.T]
