"""`pcbench check`"""

from pathlib import Path

import click

_FOLDER = click.Path(exists=True, path_type=Path)
_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("folder", metavar="DIR", type=_FOLDER)
@click.option("--against", metavar="DIR", type=_FOLDER, help="An earlier run of the same work.")
@click.option(
    "--max-slowdown", type=click.FloatRange(1), default=1.5, help="The ratio allowed (1.5)."
)
@click.option(
    "--noise", type=click.FloatRange(0), default=0.5, help="Seconds allowed on top (0.5)."
)
@click.option("--values-only", is_flag=True, help="With --against: compare no proofs and no times.")
@click.option("--junit", type=_FILE, help="Default: DIR/junit.xml.")
@click.option("--summary", type=_FILE, help="Markdown. Default: DIR/check.md.")
def check(
    folder: Path,
    against: Path | None,
    max_slowdown: float,
    noise: float,
    values_only: bool,
    junit: Path | None,
    summary: Path | None,
) -> int:
    """The CI gate: exit 1 on a wrong or contradictory value.

    With --against, also on a lost proof or a slowdown.
    """
    from pcbench.atomic import write_atomically
    from pcbench.bench.store import folder_of, read_records
    from pcbench.checks import gate
    from pcbench.cli.output import print_table
    from pcbench.output.markdown import to_markdown
    from pcbench.report.runs import machines

    records = read_records(folder)
    baseline = [] if against is None else read_records(against)
    cases, notes = gate.check_values(records, baseline), []
    if baseline and not values_only:
        cases += gate.compare(records, baseline, gate.Allowance(max_slowdown, noise))
        notes.append(
            f"A slowdown is a time past {max_slowdown:g} times the old one plus {noise:g} s."
        )
        if machines(records) != machines(baseline):
            notes.append("The two folders come from different machines or versions.")
    table = gate.summary(cases, notes)
    beside = folder_of(folder)
    write_atomically(junit or beside / "junit.xml", gate.junit(cases))
    write_atomically(summary or beside / "check.md", to_markdown(table))
    print_table(table)
    return int(any(case.failures for case in cases))
