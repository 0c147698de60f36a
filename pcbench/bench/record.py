"""The record of a run, as stored in runs.jsonl. docs/records.md describes each field."""

import hashlib
import json
import math
import os
import re
from collections.abc import Mapping
from dataclasses import asdict
from fractions import Fraction
from pathlib import Path
from typing import Any

from pcbench.bench import machine
from pcbench.bench.jobs import Job
from pcbench.bench.record_type import Record as Record
from pcbench.bench.record_type import StoredCertificate, StoredProof, StoredSubproblem
from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.instances.source import Source
from pcbench.runs.deadline import deadline
from pcbench.runs.events import Certificate, EdgePoint, Share, Solution, Subproblem
from pcbench.runs.options import METHOD_DEFAULTS, SEVERAL_TYPES, VARIANT_DEFAULTS, Options
from pcbench.solving.plugins.words import short_name
from pcbench.solving.registry import PROBLEMS, problem_of
from pcbench.solving.result import Result

FORMAT_VERSION = 1
IMPORTED = " (imported)"
"""Follows the name of a method whose results are from elsewhere."""


def make_record(
    job: Job,
    instance: Instance,
    result: Result,
    run_folder: Path,
    environment: dict[str, Any] | None = None,
    proof: StoredProof | None = None,
) -> Record:
    """Return the record of a run that is to be stored in `run_folder`.

    Records are shared and committed, so they do not hold the path of the working folder.
    """
    options = result.options or job.options
    record: Record = {
        "format_version": FORMAT_VERSION,
        "id": job.id,
        "instance": instance.name,
        "problem": options.problem,
        "algorithm": options.algorithm,
        "solver": options.solver,
        "route": result.route,
        "n": instance.n,
        "p": list(options.p) if isinstance(options.p, tuple) else options.p,
        "seed": options.seed,
        "status": result.status,
        "objective": plain(result.objective),
        "lower_bound": plain(result.lower_bound),
        "centers": list(result.labels),
        "seconds": round(result.seconds, 6),
        "cpu_seconds": result.cpu_seconds and round(result.cpu_seconds, 4),
        "peak_mb": None if result.peak_mb is None else max(round(result.peak_mb, 1), 0.1),
        "statistics": _finite(result.statistics),
        "work": {
            solver: plain(round(done, 6)) or 0 for solver, done in sorted(result.work.items())
        },
        "timed_out": result.timed_out,
        "details": _finite(result.details),
        "message": result.message and _without_working_folder(result.message),
        "certificate": _certificate(instance, result.certificate),
        "subproblems": list(map(_subproblem, result.subproblems)),
        "trace": [[round(at, 6), plain(lower), plain(upper)] for at, lower, upper in result.trace],
        "options": asdict(options),
        "source": {
            name: _without_working_folder(value) if isinstance(value, str) else value
            for name, value in asdict(job.source).items()
            if name != "read_as"
        },
        "reading": instance.reading and _without_working_folder(instance.reading),
        "folder": _working_folder(run_folder) if job.source.reads_files or job.users else None,
        "checksum": instance.checksum,
        "benchmark": instance.benchmark,
        "environment": environment or machine.describe(),
    }
    if options.radius is not None:
        record["radius"] = plain(options.radius)
    if instance.open_sites:
        record["open_sites"] = len(instance.open_sites)
    if options.proof:
        record["proof"] = proof
    if instance.read_as:
        record["read_as"] = instance.read_as
    _add_more_of_solution(record, instance, result)
    _add_users_code(record, job, result)
    return signed(record)


def signed(record: Record) -> Record:
    """Return the record with the digest of its present content."""
    return record | {"digest": digest(record)}


def best_of(earlier: Record, later: Record) -> Record:
    """Join two records of one run: the better solution, with the better bound."""
    if later["status"] in ("optimal", "infeasible") or earlier["lower_bound"] is None:
        return signed(later)
    by_solution = min(
        later,
        earlier,
        key=lambda each: math.inf if each["objective"] is None else each["objective"],
    )
    by_bound = max(earlier, later, key=lambda each: each["lower_bound"] or 0)
    joined = by_solution | {"lower_bound": by_bound["lower_bound"]}
    if "interrupted" in later:
        joined["interrupted"] = True
    elif joined.pop("interrupted", False):
        joined["timed_out"] = later["timed_out"]
    joined["certificate"] = by_bound["certificate"]
    if "proof" in by_bound:
        joined["proof"] = by_bound["proof"]
    if joined["objective"] is not None and joined["objective"] == joined["lower_bound"]:
        joined |= {"status": "optimal", "timed_out": False, "message": None}
    return signed(joined)


def _working_folder(run_folder: Path) -> str | None:
    """Return the way from the run folder to this one, or None if they are on different drives."""
    try:
        return Path(os.path.relpath(Path.cwd(), run_folder)).as_posix()
    except ValueError:
        return None


def _without_working_folder(text: str) -> str:
    """Return the text with each absolute path below the working folder made relative to it."""
    return re.sub(rf"(?<![\w./\\-]){re.escape(str(Path.cwd()) + os.sep)}", "", text)


def places_of(record: Record, run_folder: Path) -> list[Path]:
    """Return the folders in which to look for a run's files: where it was made, and this one.

    Up to pcbench 0.3 the record's `folder` is absolute, and joining leaves it so.
    """
    made_in = [run_folder.resolve() / folder] if (folder := record.get("folder")) else []
    return [*(place.resolve() for place in made_in if place.is_dir()), Path.cwd()]


def run_name(record: Record) -> str:
    case = case_name(record["instance"], record["p"], record.get("radius"))
    return f"{case} {short_name(record['algorithm'])}" + IMPORTED * ("imported" in record)


def case_name(instance: str, p: Any, radius: float | None) -> str:
    """Such as `pmed1 p=5`, or `towns radius=30`."""
    given = {"p": p_text(p), "radius": plain(radius)}
    return " ".join([instance, *(f"{k}={v}" for k, v in given.items() if v is not None)])


def given_text(record: Record) -> str:
    """What a status holds for, beside the problem, p and the radius: such as `2 sites open`."""
    options, source = record.get("options", {}), record.get("source", {})
    parts = [
        name.replace("_", " ")
        + ("" if value is True else f" {plain(value) if isinstance(value, float) else value}")
        for name, usual in VARIANT_DEFAULTS.items()
        if name != "radius" and (value := options.get(name, usual)) != usual
    ]
    if count := record.get("open_sites"):
        parts.append(f"{count} site{'s' * (count > 1)} held open")
    elif source.get("open"):
        parts.append("sites held open")
    return ", ".join(parts)


def p_text(p: int | list[int] | tuple[int, ...] | None) -> int | str | None:
    return "+".join(map(str, p)) if isinstance(p, list | tuple) else p


def options_of(record: Record) -> Options:
    own: dict[str, Any] = {"p": record["p"], "problem": record["problem"]}
    return Options(**record["options"] | own)


def time_limit_of(record: Record) -> float | None:
    limit: float | None = record.get("options", {}).get("time_limit")
    return limit


def deadline_of(record: Record) -> float:
    """Return the seconds until which the run's answers score."""
    return deadline(time_limit_of(record))


def single_p(record: Record) -> int:
    """Return the p of a problem with one type of center, and 0 for a cover, which has none."""
    return record["p"] if isinstance(record["p"], int) else 0


def source_of(record: Record) -> Source:
    """Return what loads the record's instance again, read as it was then if the record says how."""
    read_as = record.get("read_as")
    return Source(**record["source"], read_as=json.dumps(read_as) if read_as else None)


def is_unchecked(record: Record) -> bool:
    """Return whether the record's objective is an imported figure that no centers back."""
    return "imported" in record and not record["centers"]


def question_of(record: Record) -> str:
    """Return a key that is the same for runs that must have the same optimum."""
    options = record.get("options", {})
    variant = [options.get(name, default) for name, default in VARIANT_DEFAULTS.items()]
    data = record.get("checksum", record["instance"])
    return json.dumps([data, record["problem"], record["p"], *variant])


def method_of(record: Record) -> dict[str, Any]:
    """How a question was attacked, apart from the seed and the limits. An option or a setting that
    is newer than the record counts at its default."""
    options, name = record.get("options", {}), record["algorithm"]
    method = {name: options.get(name, default) for name, default in METHOD_DEFAULTS.items()}
    method["parameters"] = options.get("parameters")
    if "imported" in record:  # its name may be that of one of ours
        return {"algorithm": name, "solver": None, **method, "imported": True}
    problem = (
        problem_of({**options, "problem": record["problem"]})
        if record["problem"] in PROBLEMS
        else None
    )
    if problem is not None and name in problem.algorithms:
        defaults = {key: each.default for key, each in problem.algorithms[name].settings.items()}
        method["parameters"] = defaults | (method["parameters"] or {})
    return {"algorithm": name, "solver": record.get("solver"), **method}


def solution_of(record: Record, instance: Instance) -> Solution:
    """Return the record's solution, with indices in place of its labels."""
    centers = record["centers"]
    if record["problem"] == "absolute":
        offsets = [Fraction(offset) for offset in record["exact_offsets"]]
        if [float(offset) for offset in offsets] != [center["offset"] for center in centers]:
            raise InputError("the offsets are not the exact ones")
        ends = instance.find_sites([end for center in centers for end in center["edge"]]).tolist()
        return Solution(tuple(map(EdgePoint, zip(ends[::2], ends[1::2], strict=True), offsets)))
    if record["problem"] in SEVERAL_TYPES:
        return Solution(tuple(tuple(instance.find_sites(each).tolist()) for each in centers))
    assignment = None
    if stored := record.get("assignment"):
        clients = instance.find_clients([entry["client"] for entry in stored]).tolist()
        sites = instance.find_sites([entry["site"] for entry in stored]).tolist()
        assignment = tuple(map(Share, clients, sites, (entry["share"] for entry in stored)))
    return Solution(tuple(instance.find_sites(centers).tolist()), assignment)


def _finite(figures: Mapping[str, float]) -> dict[str, float]:
    """Return the figures that JSON can hold."""
    return {name: own for name, value in figures.items() if (own := plain(value)) is not None}


def _subproblem(each: Subproblem) -> StoredSubproblem:
    return {
        "method": each.method,
        "radius": plain(each.radius),
        "clients": each.clients,
        "sites": each.sites,
        "verdict": each.verdict,
        "seconds": round(each.seconds, 6),
        "reduction_seconds": round(each.reduction_seconds, 6),
    }


def _add_more_of_solution(record: Record, instance: Instance, result: Result) -> None:
    client, site = instance.client_label, instance.site_label
    if result.centers and isinstance(result.centers[0], EdgePoint):
        record["exact_offsets"] = [str(center.offset) for center in result.centers]
    elif result.assignment is not None:
        record["assignment"] = [
            {"client": client(i), "site": site(j), "share": plain(share) or 0}
            for i, j, share in result.assignment
        ]


def _add_users_code(record: Record, job: Job, result: Result) -> None:
    """Add the checksums of the user's code, and what it or an imported result claims."""
    algorithm, solver = job.users.algorithm, job.users.solver
    if solver is not None:
        record["solver_plugin"] = solver.fingerprint
    if algorithm is not None:
        record["plugin"] = algorithm.fingerprint
    if algorithm is not None or result.claimed_lower_bound is not None:
        record["claimed_lower_bound"] = plain(result.claimed_lower_bound)
        record["claimed_infeasible"] = result.claimed_lower_bound == math.inf


def digest(record: Record) -> str:
    """Shows a later edit, by hand or by a faulty disk. It is a checksum, not a signature."""
    content = {key: value for key, value in record.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


def plain(number: float | None) -> int | float | None:
    """127.0 as 127, and infinity, which JSON lacks, as null."""
    if number is None or not math.isfinite(number):
        return None
    return int(number) if float(number).is_integer() and abs(number) <= 2**53 else float(number)


def _certificate(instance: Instance, certificate: Certificate | None) -> StoredCertificate | None:
    if certificate is None:
        return None
    divisor = math.gcd(*certificate.weights)
    return {
        "bound": plain(certificate.bound),
        "clients": [instance.client_label(client) for client in certificate.clients],
        "weights": [weight // divisor for weight in certificate.weights],
    }
