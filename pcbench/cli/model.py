"""`pcbench model`"""

from pathlib import Path
from typing import Any

import click

from pcbench.cli.flags import flags_of, named_values, settings_flag, take_loading
from pcbench.errors import InputError, about
from pcbench.instances.loading import Loading
from pcbench.runs.options import Options


@click.command()
@click.argument("spec")
@click.option("-p", type=click.IntRange(1), help="Default: the instance's own.")
@click.option("--radius", type=float, help="Write the cover at this radius.")
@click.option("--algo", type=click.Choice(["p1", "p2", "p3", "p4"]), help="Write this model.")
@click.option("--reduce/--no-reduce", default=False, help="The set-cover reduction rules (off).")
@settings_flag
@flags_of(Options, "seed")
@flags_of(Loading)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    required=True,
    help="Ending in .mps or .lp, or for a cover in .wcnf or .hgr.",
)
def model(
    spec: str,
    p: int | None,
    radius: float | None,
    algo: str | None,
    reduce: bool,
    settings: tuple[str, ...],
    out: Path,
    **options: Any,
) -> None:
    """Write a model of the center problem for another solver.

    Site j, counted from 1, is the variable yj, or in .wcnf and .hgr the number j.
    """
    from pcbench.bench.planning import own_p
    from pcbench.cli.output import say
    from pcbench.cover.files import ENDINGS
    from pcbench.instances.source import Source
    from pcbench.limits import matrix_shortfall
    from pcbench.own_files import OutputFolder
    from pcbench.problems.center.model_files import cover_file, direct_file
    from pcbench.solvers.files import WRITERS
    from pcbench.solving.settling import settle

    if (radius is None) == (algo is None):
        raise InputError("give either --radius, for the cover, or --algo, for a direct model")
    if (ending := out.suffix.lower()) not in (endings := WRITERS if algo else ENDINGS):
        raise InputError(f"--out {out}: this model's file must end in {', '.join(endings)}")
    instance = Source(spec, **take_loading(options)).load()
    if instance.reading:
        say(f"{instance.reading}.")
    with about(spec):
        if shortfall := matrix_shortfall(*instance.distances.shape):
            raise InputError(f"a model needs the full distance matrix, which takes {shortfall}")
        if radius is not None:
            Options(None, "cover", radius=radius)
            text = cover_file(instance, radius, reduce, ending)
            meaning = f"the least number of sites that serve every client within {radius:.15g}"
        else:
            p, parameters = p or own_p(instance, {}), named_values("--set", settings)
            asked = Options(p, algorithm=str(algo), reduce=reduce, parameters=parameters, **options)
            text = direct_file(instance, settle(instance, asked), ending)
            meaning = f"the least radius for p = {p}"
    OutputFolder(out.parent).write({out.name: text})
    say(f"{out}: its optimum is {meaning}.")
