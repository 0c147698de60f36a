"""`pcbench check`"""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pcbench.cli.flags import reference_flag
from pcbench.cli.report import report
from pcbench.errors import InputError

if TYPE_CHECKING:
    from pcbench.bench.record import Record

_FOLDER = click.Path(exists=True, path_type=Path)
_FROM_ZERO = click.FloatRange(0)
_FILE = click.Path(dir_okay=False, path_type=Path)


def _fraction(text: str) -> float:
    """Return a number from 0 up, which may be written as a percentage."""
    number = float(text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1)
    if not number >= 0:
        raise ValueError(f"{text} is not a number from 0 up, such as 0.02 or 2%")
    return number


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
    type=_fraction,
    metavar="F",
    help="With --against: 1% or 0.01 allows each objective and bound to be that much worse.",
)
@click.option("--max-gap", type=_fraction, metavar="F", help="Likewise, above the best known.")
@click.option(
    "--max-work", type=_FROM_ZERO, metavar="R", help="With --against: the ratio of `work` allowed."
)
@click.option(
    "--allow-missing", is_flag=True, help="Pass although runs of the baseline are absent."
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
    allow_missing: bool,
    reference: Path | None,
    with_report: bool,
    junit: Path | None,
    summary: Path | None,
) -> int:
    """The CI gate: exit 1 on a wrong or contradictory value.

    With --against, also on a worse objective or bound, a missing run, a lost proof or a slowdown.
    """
    from pcbench.bench.outputs import output_folder
    from pcbench.bench.store import finished_records, folder_of
    from pcbench.checks import gate, quality, regressions, timing
    from pcbench.checks.faults import new_bests
    from pcbench.checks.stored import current_records
    from pcbench.cli.output import print_table
    from pcbench.output.markdown import to_markdown
    from pcbench.published.reference import with_reference
    from pcbench.report.runs import machines

    if max_work is not None and math.isnan(max_work):
        raise InputError("--max-work must be a number")
    for flag, value in {"worse": max_worse, "work": max_work}.items():
        if value is not None and against is None:
            raise InputError(f"--max-{flag} needs --against")
    beside, known = folder_of(folder), with_reference(reference)
    records = _runs_of(current_records(finished_records(folder), beside))
    baseline = [] if against is None else _runs_of(finished_records(against))
    cases, notes = gate.check_values(records, beside, baseline, known), new_bests(records, known)
    pairs = quality.paired(records, baseline)
    if against is not None:
        cases += gate.missing(records, baseline, allow_missing)
        notes += timing.ratio_of_times(records, baseline)
    if baseline and not values_only:
        cases += timing.compare(records, baseline, timing.Allowance(max_slowdown, noise))
        notes.append(
            f"A slowdown is a time past {max_slowdown:g} times the old one plus {noise:g} s."
        )
        if machines(records) != machines(baseline):
            notes.append("The two folders come from different machines or versions.")
    if max_worse is None:
        objectives = regressions.judged(pairs, "objective", regressions.objective_loss)
    else:
        objectives = (
            quality.objectives(pairs, max_worse),
            [*quality.worse_objectives(pairs, max_worse)],
        )
    bounds = regressions.judged(
        pairs, "bound", regressions.bound_loss, max_worse or 0, with_the_clocked=not values_only
    )
    cases, notes = cases + objectives[0] + bounds[0], notes + objectives[1] + bounds[1]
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


def _runs_of(records: list["Record"]) -> list["Record"]:
    """Return the records without the imported ones, which no change of the code can affect."""
    return [record for record in records if "imported" not in record]
