"""`pcbench plot`"""

from pathlib import Path

import click

from pcbench.cli.flags import flags_of
from pcbench.instances.loading import Loading


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--format",
    "form",
    type=click.Choice(["png", "svg", "pdf", "html"]),
    default="png",
    help="html is a map to zoom and hover.",
)
@click.option("--only", default="", metavar="TEXT", help="The files whose name holds this text.")
@flags_of(Loading, "positions")
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="Default: DIR/plots.")
def plot(folder: Path, form: str, only: str, positions: tuple[str, ...], out: Path | None) -> None:
    """Draw each stored solution, and the trade-off of a range of p or of radii. Print the files'
    names."""
    from pcbench.atomic import write_atomically
    from pcbench.bench.store import folder_of, read_records
    from pcbench.maps.drawing import drawn
    from pcbench.maps.solutions import solutions
    from pcbench.maps.trade_off import trade_offs
    from pcbench.output.figures import rendered

    def write(name: str, content: bytes) -> None:
        write_atomically(path := (out or folder_of(folder) / "plots") / name, content)
        click.echo(path)

    records = read_records(folder)
    curves, curve_form = list(trade_offs(records, only)), "svg" if form == "html" else form
    if not (curves and "trade" in only.lower()):
        for solved in solutions(records, only, positions):
            write(f"{solved.stem}.{form}", drawn(solved, form))
    for stem, figure in curves:
        write(f"{stem}.{curve_form}", rendered(figure, curve_form))
