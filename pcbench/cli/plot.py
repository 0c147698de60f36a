"""`pcbench plot`"""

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
    type=click.Choice(["png", "svg", "pdf", "html"]),
    default="png",
    help="html is a map to zoom and hover.",
)
@click.option("--only", default="", metavar="TEXT", help="The files whose name holds this text.")
@click.option(
    "--tiles",
    is_flag=False,
    flag_value="default",
    metavar="[URL]",
    help="Draw an html map on background tiles, from TopPlusOpen or from this {z}/{x}/{y} address. "
    "The server then learns where your places are. Default: no tiles, and no server is contacted.",
)
@flags_of(Loading, "positions")
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="Default: DIR/plots.")
def plot(
    folder: Path,
    form: str,
    only: str,
    tiles: str | None,
    positions: tuple[str, ...],
    out: Path | None,
) -> None:
    """Draw each stored solution, and the trade-off of a range of p or of radii. Print the files'
    names."""
    from pcbench.bench.outputs import PLOTS, output_folder
    from pcbench.bench.store import folder_of, read_records
    from pcbench.checks.stored import current_records
    from pcbench.maps.drawing import drawn
    from pcbench.maps.solutions import solutions
    from pcbench.maps.trade_off import trade_offs
    from pcbench.output.figures import rendered

    if tiles is not None and form != "html":
        raise InputError("--tiles is for --format html")
    root = folder_of(folder)
    records = current_records(read_records(folder), root)
    target = output_folder(out or root / PLOTS)

    def write(name: str, content: bytes) -> None:
        target.write({name: content})
        click.echo(target.path / name)

    curves, curve_form = list(trade_offs(records, only)), "svg" if form == "html" else form
    if not (curves and "trade" in only.lower()):
        for solved in solutions(records, root, only, positions):
            write(f"{solved.stem}.{form}", drawn(solved, form, tiles))
    for stem, figure in curves:
        write(f"{stem}.{curve_form}", rendered(figure, curve_form))
