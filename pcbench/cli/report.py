"""`pcbench report`"""

import math
from dataclasses import replace
from pathlib import Path

import click

from pcbench.cli.flags import reference_flag
from pcbench.errors import InputError, warn


@click.command()
@click.argument(
    "folders",
    metavar="DIR...",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, path_type=Path),
)
@click.option(
    "--baseline", metavar="METHOD", help="For the speed-ups and tests. Default: the first method."
)
@click.option(
    "--rename", multiple=True, metavar="METHOD=NAME", help="Its name in tables and plots."
)
@click.option(
    "--show",
    metavar="A,B",
    help="The results table's columns: of best, mean, hits, to_target, ert, gap, seconds, bound, "
    "final_gap, root_gap, cpu_seconds, peak_mb, nodes and any other statistic.",
)
@reference_flag
@click.option(
    "--table",
    "printed",
    type=click.Choice(["results", "summary", "effort"]),
    help="The one to print. Default: the summary, and in a terminal's form the results too.",
)
@click.option("--shift", default=1.0, metavar="SECONDS", help="Of the geometric means (1).")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="Default: the first DIR."
)
@click.option("--format", "form", type=click.Choice(["table", "md", "csv", "tex"]), default="table")
def report(
    folders: tuple[Path, ...],
    baseline: str | None,
    rename: tuple[str, ...],
    show: str | None,
    reference: Path | None,
    printed: str | None,
    shift: float,
    out: Path | None,
    form: str,
) -> None:
    """Compare stored runs: statistics, tables, figures and report.html."""
    from pcbench.bench.outputs import output_folder
    from pcbench.bench.store import finished_records, folder_of
    from pcbench.checks.faults import new_bests
    from pcbench.cli.output import print_table, say, table_files
    from pcbench.output.figures import rendered
    from pcbench.published.reference import with_reference
    from pcbench.report.comparison import compare
    from pcbench.report.comparison_plots import FIGURES
    from pcbench.report.comparison_tables import by_case, spread, values
    from pcbench.report.measures import USUAL, measures_named
    from pcbench.report.page import page
    from pcbench.report.results import effort, results
    from pcbench.report.summary import summary

    if not 0 <= shift < math.inf:
        raise InputError(f"--shift must be a number of seconds from 0 up, not {shift}")
    known, names = with_reference(reference), _new_names(rename)
    records = {name: finished_records(path) for name, path in _named(folders).items()}
    comparison = compare(records, known).renamed(names)
    base = 0 if baseline is None else comparison.method_named(names.get(baseline, baseline))
    shown = USUAL if show is None else [name.strip() for name in show.split(",")]
    measures = measures_named(shown, comparison)
    for warning in comparison.warnings:
        warn(warning)
    for news in new_bests(comparison.runs.record, known):
        say(news)
    tables = {
        "summary": summary(comparison, base, shift),
        "results": results(comparison, measures),
        "effort": effort(comparison),
        "values": values(comparison),
        "cases": by_case(comparison),
    }
    if (repetitions := spread(comparison)).rows:
        tables["spread"] = repetitions

    folder, pngs = out or folder_of(folders[0]), {}
    files: dict[str, str | bytes] = {}
    for name, table in tables.items():
        files |= table_files(table, f"report-{name}")
    for name, draw in FIGURES.items():
        figure = draw(comparison)
        files[f"report-{name}.png"] = pngs[name] = rendered(figure, "png")
        files[f"report-{name}.pdf"] = rendered(figure, "pdf")
    files["report.html"] = page(comparison, list(tables.values()), pngs)
    output_folder(folder).write(files)
    for name in [printed] if printed else ["summary"] + ["results"] * (form == "table"):
        notes = [note for note in tables[name].notes if not note.startswith("Warning")]
        print_table(replace(tables[name], notes=notes), form)

    say(f"Report: {folder / 'report.html'}")


def _new_names(texts: tuple[str, ...]) -> dict[str, str]:
    """Split each METHOD=NAME at its last equals sign, as a method's name may hold one."""
    if wrong := [text for text in texts if "=" not in text]:
        raise InputError(f"--rename {wrong[0]}: write METHOD=NAME")
    return dict(text.rsplit("=", 1) for text in texts)


def _named(folders: tuple[Path, ...]) -> dict[str, Path]:
    """Return the folders by their last names if those differ, and else by their paths."""
    short = {folder.resolve().name: folder for folder in folders}
    return short if len(short) == len(folders) else {str(folder): folder for folder in folders}
