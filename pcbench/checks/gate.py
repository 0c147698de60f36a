"""The CI gate: wrong values, missing runs, and how its cases are told."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from pcbench.bench.jobs import InstanceCache
from pcbench.bench.record import Record, method_of, question_of, run_name
from pcbench.checks.faults import BestSolutions, fault, proved
from pcbench.checks.miscounting import Miscounts
from pcbench.checks.stored import stored_instance
from pcbench.checks.verify import check_solution
from pcbench.errors import InputError, WrongSolution
from pcbench.output.table import Cell, Table, show
from pcbench.published.best import BEST_KNOWN, BestKnown


@dataclass
class Case:
    kind: str
    name: str
    seconds: float = 0.0
    failures: list[str] = field(default_factory=list)
    skipped: str | None = None


def seeded_name(record: Record) -> str:
    return f"{run_name(record)} seed={record.get('seed')}"


def check_values(
    records: Sequence[Record],
    folder: Path,
    baseline: Sequence[Record],
    known: BestKnown = BEST_KNOWN,
) -> list[Case]:
    best, new_best = BestSolutions([*records, *baseline]), BestSolutions(records)
    refuted = {question_of(old): why for old in baseline if (why := new_best.refutation(old))}
    cache, miscounts, cases = InstanceCache(), Miscounts(records), []
    for record in records:
        case = Case("values", seeded_name(record), record["seconds"] or 0)
        objections = fault(record, known), best.refutation(record), refuted.get(question_of(record))
        case.failures += filter(None, [*objections, miscounts.objection(record)])
        try:
            check_solution(record, stored_instance(record, cache, folder))
        except WrongSolution as objection:
            case.failures.append(str(objection))
        except (InputError, KeyError, TypeError) as error:
            case.skipped = f"the solution was not recomputed: {error}"
        cases.append(case)
    has_result = (
        record["objective"] is not None or proved(record) or record.get("details")
        for record in records
    )
    if all(case.skipped for case in cases) or not any(has_result):
        failure = "nothing could be checked: no run's solution was recomputed"
        cases.append(Case("values", "all runs together", failures=[failure]))
    return cases


def missing(records: Sequence[Record], baseline: Sequence[Record], is_allowed: bool) -> list[Case]:
    """Return a case for each run of the baseline that is absent, or has fewer repetitions."""
    now, before, cases = by_method(records), by_method(baseline), []
    for key, old in before.items():
        if (count := len(now.get(key, ()))) < len(old):
            why = f"missing: only {count} of the baseline's {len(old)} runs are here"
            why = why if count else "missing: only the baseline has this run"
            cases.append(case := Case("against", run_name(old[0])))
            if is_allowed:
                case.skipped = why
            else:
                case.failures.append(f"{why}; see --allow-missing")
    if not now.keys() & before.keys():
        failure = "nothing could be compared: the two folders have no run in common"
        cases.append(Case("against", "all runs together", failures=[failure]))
    return cases


def by_method(records: Sequence[Record]) -> dict[str, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[json.dumps([question_of(record), method_of(record)], sort_keys=True)].append(record)
    return {key: _of_last_build(runs) for key, runs in groups.items()}


def _of_last_build(runs: list[Record]) -> list[Record]:
    """A folder keeps the runs of a user's earlier builds, which must not hide the new one's."""
    builds = [(record.get("plugin"), record.get("solver_plugin")) for record in runs]
    return [record for record, build in zip(runs, builds, strict=True) if build == builds[-1]]


def summary(cases: Sequence[Case], notes: Sequence[str]) -> Table:
    failed = [case for case in cases if case.failures]
    rows: list[list[Cell]] = [[c.name, why] for c in failed for why in dict.fromkeys(c.failures)]
    skipped = [case.skipped for case in cases if case.skipped and not case.failures]
    counts = f"{len(cases) - len(failed) - len(skipped)} checks passed, {len(failed)} failed"
    reasons = [f"Skipped {skipped.count(why)}: {why}" for why in dict.fromkeys(skipped)]
    title = f"pcbench check {'FAILED' if failed else 'passed'}: {counts}, {len(skipped)} skipped"
    return Table(["run", "failure"], rows, title, notes=[*notes, *reasons])


def junit(cases: Sequence[Case]) -> bytes:
    failed = sum(bool(case.failures) for case in cases)
    skipped = sum(bool(case.skipped) and not case.failures for case in cases)
    counts = {
        "tests": str(len(cases)),
        "failures": str(failed),
        "errors": "0",
        "skipped": str(skipped),
    }
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="pcbench")
    for case in cases:
        names = {"classname": f"pcbench.{case.kind}", "name": show(case.name)}
        element = ElementTree.SubElement(suite, "testcase", names, time=f"{case.seconds:.3f}")
        if case.failures:
            ElementTree.SubElement(element, "failure", message=show("; ".join(case.failures)))
        elif case.skipped:
            ElementTree.SubElement(element, "skipped", message=show(case.skipped))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))
