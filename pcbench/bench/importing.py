"""Another paper's results, from a CSV file, as records that are marked as imported."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pcbench.bench.jobs import Job
from pcbench.bench.planning import own_p
from pcbench.bench.record import Record, make_record, signed
from pcbench.errors import InputError, about, warn
from pcbench.instances.instance import Instance
from pcbench.instances.readers.reading import Reading
from pcbench.instances.source import Source
from pcbench.output.table import show
from pcbench.published.named_rows import named_rows, number_in
from pcbench.runs.events import Incumbent, Solution
from pcbench.runs.options import Options
from pcbench.solving.given import sites_in, worth
from pcbench.solving.result import CLAIM_TOLERANCE, Result, conclude
from pcbench.solving.settling import check_problem
from pcbench.solving.unused import check_columns

_REQUIRED = "instance", "p", "method", "objective"
_KNOWN = *_REQUIRED, "seconds", "seed", "lower_bound", "centers", "radius", "cpu_seconds", "peak_mb"


def imported_records(
    path: Path, folder: Path, loading: Mapping[str, Any], asked: Mapping[str, Any], from_zero: bool
) -> list[Record]:
    """Return a record for each row of the file, to be stored in the run folder `folder`.

    `loading` and `asked` are the options that shape the instances and the problem.
    """
    records: dict[str, Record] = {}
    loaded: dict[str, tuple[Instance, Reading]] = {}
    repetitions = Counter[str]()
    with about(path):
        for line, row in named_rows(path, _REQUIRED).items():
            with about(f"line {line}"):
                if not row["instance"] or not row["method"]:
                    raise InputError("the instance or the method has no name")
                source = Source(row["instance"], **loading)
                if source.spec not in loaded:
                    loaded[source.spec] = source.load_with_reading()
                instance, reading = loaded[source.spec]
                job = _job(source, instance, row, asked, repetitions)
                result = _result(instance, reading, job.options, row, from_zero)
                record = _marked(make_record(job, instance, result, folder), row, path)
                if records.setdefault(record["id"], record) is not record:
                    raise InputError("an earlier line has the same instance, p, method and seed")
        if not records:
            raise InputError("there is a header, but no row")
    return list(records.values())


def _job(
    source: Source,
    instance: Instance,
    row: Mapping[str, str],
    asked: Mapping[str, Any],
    repetitions: Counter[str],
) -> Job:
    """Return the run that a row stands for. Repetitions without a seed are numbered from 0."""
    p, seed, radius = _whole(row, "p"), _whole(row, "seed"), number_in(row, "radius")
    own = {**asked, "algorithm": row["method"], "radius": radius}
    options = Options(own_p(instance, asked) if p is None else p, **own)
    check_problem(instance, options)
    check_columns(instance, options)
    job = Job(source, instance.name, instance.checksum, options)
    repetitions[job.id] += 1
    seed = repetitions[job.id] - 1 if seed is None else seed
    return replace(job, options=replace(options, seed=seed))


def _whole(row: Mapping[str, str], column: str) -> int | None:
    number = number_in(row, column)
    if number is not None and not number.is_integer():
        raise InputError(f"{column} must be a whole number, not {row[column]}")
    return None if number is None else int(number)


def _result(
    instance: Instance, reading: Reading, options: Options, row: Mapping[str, str], from_zero: bool
) -> Result:
    """Return what the row reports. It has centers only if they are worth its objective,
    and the row's other numbers as its statistics."""
    objective, claim = number_in(row, "objective"), number_in(row, "lower_bound")
    if objective is not None and claim is not None and claim > objective:
        raise InputError(f"the lower bound {show(claim)} is above the objective {show(objective)}")
    result = Result(
        "unknown" if objective is None else "feasible",
        objective,
        lower_bound=0.0,
        centers=(),
        seconds=number_in(row, "seconds") or 0.0,
        cpu_seconds=number_in(row, "cpu_seconds"),
        peak_mb=number_in(row, "peak_mb"),
        claimed_lower_bound=claim,
        statistics={k: float(v) for k, v in row.items() if k not in _KNOWN and k and _is_number(v)},
    )
    if objective is None or not row.get("centers"):
        return result
    try:
        sites = sites_in(row["centers"].replace(";", " "), instance, reading, from_zero)
        value = worth(instance, options, sites)
        if not _rounds_to(value, row["objective"]):
            raise InputError(f"they are worth {show(value)}, not {row['objective']}")
    except InputError as error:
        warn(message := f"the centers do not check, so only the figure is kept: {error}")
        return replace(result, message=message)
    claim = value if claim == objective else claim and min(claim, value)
    checked = conclude(instance, options, [Incumbent(0, value, Solution(tuple(sites)))], 0)
    result = replace(result, objective=value, claimed_lower_bound=claim, details=checked.details)
    return replace(result, centers=checked.centers, labels=checked.labels)


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?[0-9]{1,20}(\.[0-9]+)?([eE][+-]?[0-9]{1,2})?", text))


def _rounds_to(value: float, printed: str) -> bool:
    """Return whether a value is the printed one, to the decimals that it has, or else exactly."""
    decimals = len(printed.partition(".")[2])
    slack = 0.5 * 10.0**-decimals if decimals else 0.0
    return math.isclose(value, float(printed), rel_tol=CLAIM_TOLERANCE, abs_tol=slack)


def _marked(record: Record, row: Mapping[str, str], path: Path) -> Record:
    """Return the record as an imported one."""
    record["id"], record["imported"] = f"imported-{record['id']}", path.name
    record["environment"] = {}
    if not row.get("seconds"):
        record["seconds"] = None
    return signed(record)
