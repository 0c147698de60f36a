"""`pcbench plot`"""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
@click.option("--format", "form", type=click.Choice(["png", "svg", "pdf"]), default="png")
@click.option("--only", default="", metavar="TEXT", help="The files whose name holds this text.")
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="Default: DIR/plots.")
def plot(folder: Path, form: str, only: str, out: Path | None) -> None:
    """Draw each stored solution, and print the files' names."""
    from pcbench.atomic import write_atomically
    from pcbench.bench.store import folder_of, read_records
    from pcbench.maps.solution_plot import solution_figure
    from pcbench.maps.solutions import solutions
    from pcbench.output.figures import rendered

    for solved in solutions(read_records(folder), only):
        path = (out or folder_of(folder) / "plots") / f"{solved.stem}.{form}"
        write_atomically(path, rendered(solution_figure(solved), form))
        click.echo(path)
