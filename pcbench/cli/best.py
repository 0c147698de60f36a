"""`pcbench best`"""

from pathlib import Path
from typing import Any

import click

from pcbench.cli.flags import format_flag, reference_flag, take_loading, variant_flags
from pcbench.errors import about


@click.command()
@click.argument("specs", metavar="SPEC...", nargs=-1, required=True)
@click.option("-p", metavar="P", help="Default: the instance's own, or all that are known.")
@click.option("--radius", type=float, help="For cover and max-cover.")
@variant_flags
@reference_flag
@format_flag
def best(
    specs: tuple[str, ...], p: str | None, reference: Path | None, form: str, **options: Any
) -> None:
    """Show the best known bounds, and where they come from."""
    from pcbench.bench.planning import own_p
    from pcbench.bench.ranges import parse_p
    from pcbench.cli.output import print_rows
    from pcbench.instances.suites import cases_of
    from pcbench.published.reference import with_reference
    from pcbench.report.known import known_row, known_table
    from pcbench.runs.options import Options

    known, rows = with_reference(reference), []
    for source, ps in cases_of(specs, None if p is None else parse_p(p), **take_loading(options)):
        instance = source.load()
        with about(source.spec):
            if ps is None and instance.p is None:
                ps = known.values_of_p(instance, options)
            for each in ps or [own_p(instance, options)]:
                rows.append(known_row(instance, Options(each, **options), known))
    print_rows(rows, known_table(rows), form)
