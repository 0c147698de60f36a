"""`pcbench verify`"""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
@click.option("--strict", is_flag=True, help="Also exit 1 if a bound rests on a solver's word.")
def verify(folder: Path, strict: bool) -> int:
    """Recheck stored solutions, certificates and proofs against the instances, with no solver.

    Says which lower bounds rest on the solver's word alone. Exit 1 if a record is wrong, was
    altered, or contradicts another.
    """
    from pcbench.bench.record import case_name, given_text, p_text, run_name
    from pcbench.bench.store import folder_of, read_records
    from pcbench.checks.stored import current_records
    from pcbench.checks.verify import verify_all
    from pcbench.cli.output import print_table
    from pcbench.output.table import Table

    records = read_records(folder)
    if not strict:
        records = current_records(records, folder_of(folder))
    findings = verify_all(records, folder_of(folder))
    rows, notes = [], []
    for record, finding in zip(records, findings, strict=True):
        size = p_text(record["p"])
        if "radius" in record:
            size = case_name("", record["p"], record["radius"]).strip()
        status = record["status"]
        if not finding.faults and (given := given_text(record)):
            status += f", given {given}"
        row: list[object] = [record["instance"], size, record["algorithm"], status]
        verdict = "FAILED" if finding.faults else "ok"
        row += [record["objective"], record["lower_bound"], verdict, finding.bound]
        rows.append(
            [cell if isinstance(cell, str | int | float | None) else str(cell) for cell in row]
        )
        notes += [f"FAILED {run_name(record)}: {fault}" for fault in finding.faults]
    failed = sum(bool(finding.faults) for finding in findings)
    trusted = sum(finding.on_trust for finding in findings)
    notes.append(
        f"{len(records) - failed} of {len(records)} records verified; "
        f"in {trusted} the lower bound rests on the solver's word."
    )
    if allowed := sum(finding.last_digits for finding in findings):
        notes.append(
            f"{allowed} of them are from pcbench 0.1, whose distances differed in the last digits "
            "from one machine or method to the next. They are allowed a relative 1e-12."
        )
    if strict and trusted:
        notes.append("FAILED --strict: a bound has no proof; `pcbench run --proof` keeps one.")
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
    print_table(Table(headers, rows, notes=notes, keys=3))
    return 1 if failed or (strict and trusted) else 0
