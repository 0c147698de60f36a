"""`pcbench export`"""

from pathlib import Path

import click

from pcbench.errors import InputError


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--format",
    "form",
    type=click.Choice(["csv", "geojson", "vipr"]),
    help="Default: CSV, and GeoJSON too where there are coordinates. vipr is for proofs.",
)
@click.option("--only", default="", metavar="TEXT", help="The files whose name holds this text.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Default: DIR/assignments, or DIR/vipr.",
)
def export(folder: Path, form: str | None, only: str, out: Path | None) -> None:
    """Write each stored solution's assignment as CSV and GeoJSON, or each stored proof in VIPR,
    and print the files' names."""
    from pcbench.atomic import write_atomically
    from pcbench.bench.store import folder_of, read_records
    from pcbench.maps.assignment import as_csv, as_geojson
    from pcbench.maps.solutions import solutions

    if form == "vipr":
        from pcbench.checks.vipr_export import REDUCTIONS, export_vipr
        from pcbench.cli.output import say

        root = folder_of(folder)
        for path in export_vipr(read_records(folder), root, only, out or root / "vipr"):
            click.echo(path)
        say(REDUCTIONS)
        return
    writers = {"csv": as_csv, "geojson": as_geojson}
    for solved in solutions(read_records(folder), only):
        for suffix in [form] if form else writers:
            if (text := writers[suffix](solved)) is not None:
                path = (out or folder_of(folder) / "assignments") / f"{solved.stem}.{suffix}"
                write_atomically(path, text)
                click.echo(path)
            elif form:
                raise InputError(f"{solved.instance.name} has no coordinates, which GeoJSON needs")
