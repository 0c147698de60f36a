"""Recheck stored records against their instances and against each other, with no solver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pcbench.bench.jobs import InstanceCache
from pcbench.bench.record import Record, digest, is_unchecked, options_of, solution_of
from pcbench.checks.bounds import check_bound
from pcbench.checks.faults import BestSolutions, fault
from pcbench.checks.fields import check_fields, check_identity
from pcbench.checks.last_digits import extremes
from pcbench.checks.stored import stored_instance
from pcbench.errors import InputError, WrongSolution
from pcbench.instances.instance import Instance
from pcbench.solving import registry
from pcbench.solving.settling import check_problem


@dataclass(frozen=True)
class Finding:
    faults: list[str]
    bound: str = ""
    """What the lower bound rests on."""
    on_trust: bool = False
    last_digits: bool = False
    """Whether it was allowed other last digits in its distances."""


def verify_all(records: Sequence[Record], folder: Path) -> list[Finding]:
    """Only a solution that holds up counts against another record's bound."""
    cache = InstanceCache()
    findings = [verify(record, cache, folder) for record in records]
    sound = [k for k, finding in enumerate(findings) if not finding.faults]
    best = BestSolutions(records[k] for k in sound)
    for k in sound:
        if records[k]["status"] != "error" and (
            why := best.refutation(records[k]) or fault(records[k])
        ):
            findings[k] = replace(findings[k], faults=[why])
    return findings


def verify(record: Record, cache: InstanceCache, folder: Path = Path()) -> Finding:
    try:
        check_fields(record)
        instance = stored_instance(record, cache, folder)
        _check_fit(record, instance)
        _check_objective(record, instance)
        bound = check_bound(record, instance, folder)
        check_identity(record, instance)
        finding = Finding([], *bound, last_digits=extremes(record, instance) is not None)
    except WrongSolution as objection:
        finding = Finding([str(objection)])
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        finding = Finding([f"the record is malformed ({type(error).__name__}: {error})"])
    if record.get("digest") != digest(record):
        finding.faults.append("the record was changed after it was written")
    return finding


def check_solution(record: Record, instance: Instance) -> None:
    check_fields(record)
    _check_fit(record, instance)
    _check_objective(record, instance)


def _check_fit(record: Record, instance: Instance) -> None:
    try:
        check_problem(instance, options_of(record))
    except InputError as error:
        raise WrongSolution(str(error)) from None


def _check_objective(record: Record, instance: Instance) -> None:
    if (objective := record["objective"]) is None or is_unchecked(record):
        return
    options = options_of(record)
    try:
        solution = solution_of(record, instance)
    except InputError as error:
        raise WrongSolution(str(error)) from None
    evaluate = registry.evaluator(options)
    if (value := evaluate(instance, options, solution)) == objective:
        return
    allowed = [evaluate(each, options, solution) for each in extremes(record, instance) or ()]
    if not (allowed and allowed[0] <= objective <= allowed[1]):
        raise WrongSolution(f"the solution is worth {value:.17g}, not {objective}")
