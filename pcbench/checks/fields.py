"""Whether a record's fields are well formed, and agree with each other and with its instance."""

import math
from typing import Any

from pcbench.bench.record import Record, options_of
from pcbench.errors import InputError, WrongSolution
from pcbench.instances.instance import Instance
from pcbench.solving.registry import PROBLEMS

_STATUSES = "optimal", "feasible", "infeasible", "unknown", "error"
_WITH_A_SOLUTION = "optimal", "feasible"


def check_fields(record: Record) -> None:
    status, objective, lower = record["status"], record["objective"], record["lower_bound"]
    if status not in _STATUSES:
        raise WrongSolution(f"the status {status!r} is not one of {', '.join(_STATUSES)}")
    for name in "objective", "lower_bound", "claimed_lower_bound":
        if (value := record.get(name)) is not None:
            check_number(name.replace("_", " "), value)
    if record["seconds"] is not None or "imported" not in record:
        check_number("time", record["seconds"])
    if status != "error" and (objective is not None) != (status in _WITH_A_SOLUTION):
        raise WrongSolution(f"the status is {status}, but the objective is {objective}")
    if status != "error" and (lower is None) != (status == "infeasible"):
        raise WrongSolution(f"the status is {status}, but the lower bound is {lower}")
    if objective is None and record.get("centers"):
        raise WrongSolution("there are centers, but no objective")
    least, most = lower or 0, math.inf if objective is None else objective
    if least > most or (status == "optimal" and least < most):
        raise WrongSolution(f"the status is {status}, but the bounds are {lower} and {objective}")
    if record["problem"] not in PROBLEMS:
        raise WrongSolution(f"there is no problem {record['problem']!r}")
    try:
        options_of(record)
    except InputError as error:
        raise WrongSolution(str(error)) from None


def check_number(name: str, value: Any) -> None:
    if type(value) not in (int, float) or not 0 <= value < math.inf:
        raise WrongSolution(f"the {name} is {value!r}, not a number from 0 up")


def check_identity(record: Record, instance: Instance) -> None:
    """Raise WrongSolution unless the record names what was solved, and credits what ran."""
    own = {"instance": instance.name, "n": instance.n, "benchmark": instance.benchmark}
    own |= {key: record["options"][key] for key in ("problem", "p", "algorithm", "solver", "seed")}
    own["radius"] = record["options"].get("radius")
    for key, value in own.items():
        if (given := record.get(key)) != value:
            raise WrongSolution(f"its {key} is given as {given}, but the run's was {value}")
    is_ours = record["algorithm"] in PROBLEMS[record["problem"]].algorithms
    if is_ours and record.get("plugin"):
        raise WrongSolution(f"it is marked as a plug-in's, but {record['algorithm']} is built in")
    can_only_claim = "imported" in record or (record.get("plugin") and not record["solver"])
    if can_only_claim and (record["lower_bound"] or record["status"] == "infeasible"):
        raise WrongSolution("a plug-in can claim a bound, but this is given as proved")
