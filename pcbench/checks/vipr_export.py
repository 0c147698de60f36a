"""The stored proofs of a run folder, written in VIPR."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from pcbench.bench.jobs import InstanceCache
from pcbench.bench.record import Record, run_name, single_p
from pcbench.checks.bounds import checked_proof, proof_path
from pcbench.checks.proof.file import cover_of, lines
from pcbench.checks.stored import stored_instance
from pcbench.checks.vipr import write_vipr
from pcbench.errors import InputError, WrongSolution
from pcbench.output.table import show
from pcbench.own_files import OutputFolder

REDUCTIONS = (
    "VIPR holds the reduced cover and its refutation. That this cover follows from the instance "
    "is checked by `pcbench verify` alone."
)


def export_vipr(
    records: Sequence[Record], folder: Path, only: str, out: OutputFolder
) -> Iterator[Path]:
    """Check each proof whose file name holds `only`, write it as VIPR, and yield its path."""
    stored = [(record, proof_path(record, folder)) for record in records if record.get("proof")]
    if not stored:
        raise InputError("no run here has a proof; run with --proof")
    if not (picked := [each for each in stored if only.lower() in each[1].name.lower()]):
        raise InputError(f"--only {only} is in no name; the first is {stored[0][1].name}")
    cache = InstanceCache()
    for record, proof in picked:
        try:
            instance = stored_instance(record, cache, folder)
            bound = checked_proof(record, instance, folder)
        except WrongSolution as objection:
            raise InputError(f"{run_name(record)}: {objection}") from None
        title = f"{show(run_name(record))}: no solution is worth less than {show(bound)}."
        path = out.path / f"{proof.name.removesuffix('.jsonl.gz')}.vipr"
        with out.open(path.name) as file:
            steps = islice(lines(proof), 1, None)
            write_vipr(
                file,
                *cover_of(proof, instance, record["problem"], single_p(record)),
                steps,
                [title, REDUCTIONS],
            )
        yield path
