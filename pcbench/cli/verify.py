"""`pcbench verify`"""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
def verify(folder: Path) -> int:
    """Recheck stored solutions and certificates against the instances, with no solver.

    Says which lower bounds rest on the solver's word alone. Exit 1 if a record is wrong or was
    altered.
    """
    from pcbench.bench.jobs import InstanceCache
    from pcbench.bench.record import p_text, run_name
    from pcbench.bench.store import read_records
    from pcbench.checks import verify as checks
    from pcbench.cli.output import print_table
    from pcbench.output.table import Table

    records, cache = read_records(folder), InstanceCache()
    findings = [checks.verify(record, cache) for record in records]
    rows, notes = [], []
    for record, finding in zip(records, findings, strict=True):
        row = [record["instance"], p_text(record["p"]), record["algorithm"], record["status"]]
        verdict = "FAILED" if finding.faults else "ok"
        rows.append([*row, record["objective"], record["lower_bound"], verdict, finding.bound])
        notes += [f"FAILED {run_name(record)}: {fault}" for fault in finding.faults]
    failed = sum(bool(finding.faults) for finding in findings)
    trusted = sum(finding.on_trust for finding in findings)
    notes.append(
        f"{len(records) - failed} of {len(records)} records verified; "
        f"in {trusted} the lower bound rests on the solver's word."
    )
    headers = [
        "instance",
        "p",
        "algorithm",
        "status",
        "objective",
        "bound",
        "check",
        "the bound is",
    ]
    print_table(Table(headers, rows, notes=notes))
    return 1 if failed else 0
