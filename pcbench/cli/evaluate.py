"""`pcbench evaluate`"""

from pathlib import Path
from typing import Any, cast

import click

from pcbench.cli.flags import format_flag, reference_flag, take_loading, variant_flags
from pcbench.errors import InputError, about


@click.command()
@click.argument("spec")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "-p",
    type=int,
    help="The most centers allowed. Default: the instance's own, or else any number.",
)
@click.option("--radius", type=float, help="For cover and max-cover.")
@click.option("--from-zero", is_flag=True, help="FILE numbers the sites from 0.")
@variant_flags
@reference_flag
@format_flag
def evaluate(
    spec: str,
    file: Path,
    p: int | None,
    from_zero: bool,
    reference: Path | None,
    form: str,
    **options: Any,
) -> int:
    """Say what the centers in FILE are worth: labels, separated by spaces, commas or lines.

    Exit 1 if that is below a known lower bound.
    """
    from pcbench.bench.record import Record, plain
    from pcbench.checks.faults import fault, new_bests
    from pcbench.cli.output import print_rows, say
    from pcbench.instances.readers.files import read_text
    from pcbench.instances.source import Source
    from pcbench.published.best import case_of
    from pcbench.published.reference import with_reference
    from pcbench.report.conventions import convention
    from pcbench.report.known import evaluated_table
    from pcbench.runs.options import Options, needs_p
    from pcbench.solving.given import sites_in, worth
    from pcbench.solving.unused import check_columns

    instance, reading = Source(spec, **take_loading(options)).load_with_reading()
    best_known = with_reference(reference)
    with about(file):
        sites = sites_in(read_text(file), instance, reading, from_zero)
        if (
            p is None
            and needs_p(options)
            and isinstance(instance.p, int)
            and len(sites) > instance.p
        ):
            raise InputError(
                f"it lists {len(sites)} centers, and the instance's p is {instance.p}; remove a "
                f"count if it starts with one, or else give -p {len(sites)}"
            )
        asked = Options(len(sites) if p is None and needs_p(options) else p, **options)
        objective = worth(instance, asked, sites)
    check_columns(instance, asked)
    if instance.reading:
        say(f"{instance.reading}.")
    case = case_of(instance, asked)
    known = best_known.of(case)
    row = {
        "instance": instance.name,
        "p": asked.p,
        "objective": plain(objective),
        "best_known": plain(known.best),
        "gap_percent": 100 * (known.levelled(objective) / known.best - 1) if known.best else None,
        "problem": asked.problem,
        "distances": convention(case),
        "centers": list(map(instance.site_label, sites)),
    }
    print_rows([row], evaluated_table(row), form)
    outcome = {"algorithm": file.name, "status": "feasible", "lower_bound": 0}
    as_a_run = cast(Record, {**outcome, **case, **row})  # as much of one as is judged here
    for news in new_bests([as_a_run], best_known):
        say(news)
    if cause := fault(as_a_run, best_known):
        say(f"FAILED: {cause}")
    return int(bool(cause))
