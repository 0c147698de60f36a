"""Recheck a stored record against its instance, with no solver."""

import math
from dataclasses import dataclass

from pcbench.bench.jobs import InstanceCache
from pcbench.bench.record import Record, digest, options_of, solution_of
from pcbench.checks.certificate import holds
from pcbench.checks.stored import stored_instance
from pcbench.errors import InputError, WrongSolution
from pcbench.instances.instance import Instance
from pcbench.problems.capacitated.requirements import lack_of_capacity
from pcbench.runs.events import Certificate
from pcbench.runs.options import Options
from pcbench.search.reachability import out_of_reach
from pcbench.solving import registry


@dataclass(frozen=True)
class Finding:
    faults: list[str]
    bound: str = ""
    """What the lower bound rests on."""
    on_trust: bool = False


def verify(record: Record, cache: InstanceCache) -> Finding:
    faults, bound, on_trust = [], "", False
    try:
        instance = stored_instance(record, cache)
        check_solution(record, instance)
        bound, on_trust = _check_bound(record, instance)
    except WrongSolution as objection:
        faults.append(str(objection))
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        faults.append(f"the record is malformed ({type(error).__name__}: {error})")
    if record.get("digest") != digest(record):
        faults.append("the record was changed after it was written")
    return Finding(faults, bound, on_trust)


def check_solution(record: Record, instance: Instance) -> None:
    status, objective, lower = record["status"], record["objective"], record["lower_bound"]
    if (objective is None) != (status in ("infeasible", "unknown")) and status != "error":
        raise WrongSolution(f"the status is {status}, but the objective is {objective}")
    if objective is None:
        return
    options = options_of(record)
    try:
        solution = solution_of(record, instance)
    except InputError as error:
        raise WrongSolution(str(error)) from None
    value = registry.evaluator(options)(instance, options, solution)
    if value != objective:
        raise WrongSolution(f"the solution is worth {value:.17g}, not {objective}")
    if lower > objective or (status == "optimal" and lower < objective):
        raise WrongSolution(f"the status is {status}, but the bounds are {lower} and {objective}")


def _evident_infeasibility(instance: Instance, options: Options) -> str | None:
    if options.problem == "capacitated" and (reason := lack_of_capacity(instance, options)):
        return reason
    return None if isinstance(options.p, tuple) else out_of_reach(instance, options.p)


def _check_bound(record: Record, instance: Instance) -> tuple[str, bool]:
    if record["status"] == "infeasible" and _evident_infeasibility(instance, options_of(record)):
        return "infeasibility rechecked", False
    lower = math.inf if record["status"] == "infeasible" else record["lower_bound"] or 0
    certified = 0
    if stored := record.get("certificate"):
        if record["problem"] not in ("center", "capacitated"):
            raise WrongSolution(f"a certificate says nothing of the {record['problem']} problem")
        try:
            clients = tuple(instance.find_clients(stored["clients"]).tolist())
        except InputError as error:
            raise WrongSolution(f"the certificate is wrong: {error}") from None
        certified = stored["bound"]
        if not holds(
            Certificate(certified, clients, tuple(stored["weights"])), instance, record["p"]
        ):
            raise WrongSolution(f"the certificate does not prove the bound {certified}")
    if record.get("plugin"):
        return "none; a plug-in's bound is only its claim", False
    if lower <= certified:
        return "certified", False
    if certified:
        return f"certified up to {certified}, then the solver's word", True
    return "the solver's word alone", True
