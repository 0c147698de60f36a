"""What a record's lower bound rests on: a proof, a certificate, or a solver's word."""

from pathlib import Path

from pcbench.bench.proof_file import PROOFS
from pcbench.bench.record import Record, is_unchecked, options_of, single_p
from pcbench.bench.record_type import StoredCertificate, StoredProof
from pcbench.checks.faults import proved
from pcbench.checks.fields import check_number
from pcbench.checks.last_digits import extremes
from pcbench.checks.proof.file import check
from pcbench.checks.proof.numbers import BadProof
from pcbench.checks.proof.weights import outweigh
from pcbench.errors import InputError, WrongSolution
from pcbench.instances.instance import Instance
from pcbench.output.table import show
from pcbench.runs.options import Options
from pcbench.runs.route import Route
from pcbench.search.reachability import out_of_reach
from pcbench.solving import registry


def check_bound(record: Record, instance: Instance, folder: Path) -> tuple[str, bool]:
    """Returns what it rests on, and whether any of it is left on trust."""
    by_proof = checked_proof(record, instance, folder) if record.get("proof") else 0
    by_certificate = _certified(record, own, instance) if (own := record.get("certificate")) else 0
    lower, checked = proved(record), max(by_proof, by_certificate)
    if record["status"] == "infeasible" and _evident_infeasibility(instance, options_of(record)):
        return "infeasibility rechecked", False
    if "imported" in record and not lower:
        return "none; imported" + ", and its objective is not checked" * is_unchecked(record), False
    if record.get("plugin") and not lower:
        return "none; a plug-in's bound is only its claim", False
    if not lower and not checked:
        return "0, which needs no proof", False
    word = "proved" if by_proof and by_proof >= by_certificate else "certified"
    if lower <= checked:
        return word, False
    whose = "the user's solver's" if record.get("solver_plugin") else "the solver's"
    if checked:
        return f"{word} up to {show(checked)}, then {whose} word", True
    return f"{whose} word alone", True


def _proof_of(record: Record) -> StoredProof:
    if (proof := record.get("proof")) is None:
        raise WrongSolution("the record has no proof")
    return proof


def proof_path(record: Record, folder: Path) -> Path:
    return folder / PROOFS / Path(_proof_of(record)["file"]).name


def checked_proof(record: Record, instance: Instance, folder: Path) -> float:
    path = proof_path(record, folder)
    try:
        bound = check(path, instance, record["problem"], single_p(record))
    except BadProof as objection:
        raise WrongSolution(f"the proof {path.name} fails: {objection}") from None
    if bound != (said := _proof_of(record)["bound"] or float("inf")):
        raise WrongSolution(f"the proof {path.name} is of {show(bound)}, not of {said}")
    return bound


def _certified(record: Record, stored: StoredCertificate, instance: Instance) -> float:
    if (name := registry.name_of(options_of(record))) not in ("center", "capacitated"):
        raise WrongSolution(f"a certificate says nothing of the {name} problem")
    if (bound := stored["bound"]) is None:  # release 0.1 wrote infinity so
        bound = float("inf")
    else:
        check_number("certificate's bound", bound)
    try:
        clients = instance.find_clients(stored["clients"])
    except InputError as error:
        raise WrongSolution(f"the certificate is wrong: {error}") from None
    farthest = (extremes(record, instance) or [instance])[-1]
    if not outweigh(farthest, single_p(record), bound, clients, stored["weights"]):
        raise WrongSolution(f"the certificate does not prove the bound {bound}")
    return float(bound)


def _evident_infeasibility(instance: Instance, options: Options) -> str | None:
    name = registry.name_of(options)
    if (code := registry.problem(name).no_solution) and (
        reason := registry.load(name, code)(instance, options)
    ):
        return str(reason)
    must_serve_all = (
        name == options.problem and options.radius is None and not isinstance(options.p, tuple)
    )
    return out_of_reach(instance, options.p, Route.ROWS) if must_serve_all else None
