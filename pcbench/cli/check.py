"""`pcbench check`"""

import math
from pathlib import Path

import click

from pcbench.cli.flags import reference_flag
from pcbench.cli.report import report
from pcbench.errors import InputError

_FOLDER = click.Path(exists=True, path_type=Path)
_FROM_ZERO = click.FloatRange(0)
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
@click.option(
    "--max-worse",
    type=_FROM_ZERO,
    metavar="F",
    help="With --against: 0.01 allows objectives 1% worse.",
)
@click.option("--max-gap", type=_FROM_ZERO, metavar="F", help="Likewise, above the best known.")
@click.option(
    "--max-work", type=_FROM_ZERO, metavar="R", help="With --against: the ratio of `work` allowed."
)
@reference_flag
@click.option("--report", "with_report", is_flag=True, help="Write DIR's report too.")
@click.option("--junit", type=_FILE, help="Default: DIR/junit.xml.")
@click.option("--summary", type=_FILE, help="Markdown. Default: DIR/check.md.")
def check(
    folder: Path,
    against: Path | None,
    max_slowdown: float,
    noise: float,
    values_only: bool,
    max_worse: float | None,
    max_gap: float | None,
    max_work: float | None,
    reference: Path | None,
    with_report: bool,
    junit: Path | None,
    summary: Path | None,
) -> int:
    """The CI gate: exit 1 on a wrong or contradictory value.

    With --against, also on a lost proof or a slowdown; and on what passes --max-worse, --max-gap
    or --max-work.
    """
    from pcbench.bench.outputs import output_folder
    from pcbench.bench.store import finished_records, folder_of
    from pcbench.checks import gate, quality
    from pcbench.checks.faults import new_bests
    from pcbench.checks.stored import current_records
    from pcbench.cli.output import print_table
    from pcbench.output.markdown import to_markdown
    from pcbench.published.reference import with_reference
    from pcbench.report.runs import machines

    for flag, value in {"worse": max_worse, "gap": max_gap, "work": max_work}.items():
        if value is not None and math.isnan(value):
            raise InputError(f"--max-{flag} must be a number")
        if value is not None and against is None and flag != "gap":
            raise InputError(f"--max-{flag} needs --against")
    beside, known = folder_of(folder), with_reference(reference)
    records = current_records(finished_records(folder), beside)
    baseline = [] if against is None else finished_records(against)
    cases, notes = gate.check_values(records, beside, baseline, known), new_bests(records, known)
    if baseline and not values_only:
        cases += gate.compare(records, baseline, gate.Allowance(max_slowdown, noise))
        notes.append(
            f"A slowdown is a time past {max_slowdown:g} times the old one plus {noise:g} s."
        )
        if machines(records) != machines(baseline):
            notes.append("The two folders come from different machines or versions.")
    pairs = quality.paired(records, baseline)
    notes += quality.worse_objectives(pairs, max_worse)
    cases += [] if max_worse is None else quality.objectives(pairs, max_worse)
    cases += [] if max_gap is None else quality.gaps(records, max_gap, known)
    cases += [] if max_work is None else quality.work(pairs, max_work)
    if with_report:
        click.get_current_context().invoke(report, folders=(folder,), reference=reference)
    table = gate.summary(cases, notes)
    for path, content in (
        (junit or beside / "junit.xml", gate.junit(cases)),
        (summary or beside / "check.md", to_markdown(table)),
    ):
        output_folder(path.parent).write({path.name: content})
    print_table(table)
    return int(any(case.failures for case in cases))
