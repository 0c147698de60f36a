"""`pcbench import`"""

from pathlib import Path
from typing import Any

import click

from pcbench.cli.flags import take_loading, variant_flags


@click.command("import")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The run folder, which may hold runs of your own.",
)
@click.option("--from-zero", is_flag=True, help="FILE numbers the sites from 0.")
@variant_flags
def import_results(file: Path, out: Path, from_zero: bool, **options: Any) -> None:
    """Store results from elsewhere, so that `report` shows them beside your runs.

    FILE has the columns instance, p, method and objective, and may have seconds, seed,
    lower_bound and centers.
    """
    from pcbench.bench.importing import imported_records
    from pcbench.bench.record import run_name
    from pcbench.checks.faults import fault, new_bests
    from pcbench.cli.output import say
    from pcbench.cli.running import open_store
    from pcbench.errors import warn

    loading = take_loading(options)
    records = imported_records(file, out.resolve(), loading, options, from_zero)
    with open_store(out, []) as store:
        for record in records:
            store.append(record)
    for record in records:
        if cause := fault(record):
            warn(f"{run_name(record)}: {cause}; are its distances rounded as ours? See --rounding")
    for news in new_bests(records):
        say(news)
    checked = sum(bool(record["centers"]) for record in records)
    click.echo(f"Imported {len(records)} results into {out}; the centers of {checked} check.")
