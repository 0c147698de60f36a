"""`pcbench export`"""

from collections.abc import Callable
from pathlib import Path

import click

from pcbench.cli.flags import flags_of
from pcbench.errors import InputError
from pcbench.instances.loading import Loading


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--format",
    "form",
    type=click.Choice(["csv", "geojson", "xlsx", "vipr"]),
    help="Default: CSV, and GeoJSON too where there are coordinates. vipr is for proofs.",
)
@click.option("--only", default="", metavar="TEXT", help="The files whose name holds this text.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Default: DIR/assignments, or DIR/vipr.",
)
@flags_of(Loading, "positions")
def export(
    folder: Path, form: str | None, only: str, positions: tuple[str, ...], out: Path | None
) -> None:
    """Write each stored solution's assignment as CSV, GeoJSON or a workbook, or each stored proof
    in VIPR, and print the files' names."""
    from pcbench.bench.outputs import ASSIGNMENTS, VIPR, output_folder
    from pcbench.bench.store import folder_of, read_records
    from pcbench.checks.stored import current_records
    from pcbench.maps.assignment import as_csv, as_geojson
    from pcbench.maps.solutions import Solved, solutions

    root = folder_of(folder)
    records = current_records(read_records(folder), root)
    if form == "vipr":
        from pcbench.checks.vipr_export import REDUCTIONS, export_vipr
        from pcbench.cli.output import say

        for path in export_vipr(records, root, only, output_folder(out or root / VIPR)):
            click.echo(path)
        say(REDUCTIONS)
        return
    writers: dict[str, Callable[[Solved], str | bytes | None]] = {
        "csv": as_csv,
        "geojson": as_geojson,
    }
    if form == "xlsx":
        from pcbench.maps.workbook import as_workbook

        writers[form] = as_workbook
    target = output_folder(out or root / ASSIGNMENTS)
    for solved in solutions(records, root, only, positions):
        for suffix in [form] if form else writers:
            if (text := writers[suffix](solved)) is not None:
                name = f"{solved.stem}.{suffix}"
                target.write({name: text})
                click.echo(target.path / name)
            elif form:
                raise InputError(
                    f"{solved.instance.name} has no coordinates for GeoJSON; see --positions"
                )
