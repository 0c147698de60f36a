"""`pcbench plan`"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pcbench.cli.flags import flags_of, take_loading
from pcbench.errors import InputError, about
from pcbench.instances.loading import Loading
from pcbench.kernels import compiling
from pcbench.runs.options import Options

if TYPE_CHECKING:
    from pcbench.instances.instance import Instance
    from pcbench.instances.source import Source
    from pcbench.planning.design import Design


@click.command()
@click.argument("spec")
@click.option("-p", metavar="P", help="The values to compare, such as 1-10. Default: every p.")
@click.option("--centers", metavar="A,B", help="Evaluate these centers, and choose nothing.")
@click.option(
    "--strategy",
    type=click.Choice(["ascending", "descending", "alternating"]),
    default="alternating",
    help="The order in which bounds pass from one p to the next.",
)
@click.option("--algo", default="auto", help="The p-center algorithm; Shih's is sbsearch.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For each radius, and each cost.")
@flags_of(Loading)
@flags_of(Options, "seed")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="For tables and plot."
)
@click.option("--format", "form", type=click.Choice(["table", "md", "csv", "tex"]), default="table")
def plan(
    spec: str,
    p: str | None,
    centers: str | None,
    strategy: str,
    algo: str,
    time_limit: float | None,
    out: Path | None,
    form: str,
    **options: Any,
) -> int:
    """Choose the number of centers, weighing distance against cost (Shih 2005)."""
    from rich.console import Console
    from rich.progress import Progress

    from pcbench.atomic import write_atomically
    from pcbench.bench.ranges import parse_p
    from pcbench.cli.output import print_table, say, write_table
    from pcbench.cli.running import new_folder
    from pcbench.instances.source import Source
    from pcbench.output.figures import rendered
    from pcbench.solving import registry
    from pcbench.solving.settling import settle

    source = Source(spec, **take_loading(options))
    instance = source.load()
    compiling.state.listener = lambda: say(compiling.NOTICE)
    fewest, most = max(1, len(instance.open_sites)), instance.site_count
    with about(spec):
        if algo not in registry.problem("center").algorithms:
            raise InputError(
                f"plan takes one built-in algorithm for the center problem, not {algo!r}"
            )
        settings = Options(most, algorithm=algo, time_limit=time_limit, seed=options["seed"])
        settle(instance, settings)
        if centers is not None:
            if p is not None:
                raise InputError("--centers fixes p, so it takes no -p")
            return _evaluate(source, instance, centers, settings, out, form)
        ps = range(fewest, most + 1) if p is None else parse_p(p)
        if not all(isinstance(each, int) and fewest <= each <= most for each in ps):
            raise InputError(f"-p {p}: each p must be from {fewest} to {most}")
    _say_reading(instance)

    from pcbench.bench.plan_records import store_plan
    from pcbench.planning.design import Economics
    from pcbench.planning.plan import make_plan
    from pcbench.planning.plot import plan_figure
    from pcbench.planning.tables import allocation_table, plan_table, recommendation, recommended

    folder, console = out or new_folder(), Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task("Solving each p", total=len(ps))
        alternatives = make_plan(instance, ps, strategy, settings, lambda _: progress.advance(bar))

    table, best = plan_table(instance, alternatives), recommended(alternatives)
    store_plan(folder, source, instance, settings, alternatives)
    write_table(table, folder, "plan")
    write_atomically(folder / "plan.png", rendered(plan_figure(instance, alternatives), "png"))
    if best is not None and best.design is not None:
        title = f"The allocation for p = {best.p}"
        write_table(allocation_table(Economics(instance), best.design, title), folder, "allocation")
    say(f"Tables and plot: {folder}")
    print_table(table, form)
    if form == "csv":
        say(recommendation(instance, alternatives))
    return int(any(each.result.status == "error" for each in alternatives))


def _say_reading(instance: "Instance") -> None:
    from pcbench.cli.output import say

    if instance.reading:
        say(f"{instance.reading}.")


def _evaluate(
    source: "Source",
    instance: "Instance",
    centers: str,
    settings: "Options",
    out: Path | None,
    form: str,
) -> int:
    import numpy as np

    from pcbench.cli.output import print_table, say, write_table
    from pcbench.instances.readers.extras import sites_named
    from pcbench.planning.design import Economics
    from pcbench.planning.standing import standing
    from pcbench.planning.tables import allocation_table

    with about("--centers"):
        sites = np.union1d(sites_named(instance, centers), np.array(instance.open_sites, np.int64))
        if np.isinf(reach := instance.distances.nearest(sites)[0]).any():
            raise InputError(f"client {instance.client_label(int(reach.argmax()))} reaches none")
    _say_reading(instance)
    economics = Economics(instance)
    nearest, cheapest = economics.nearest(sites), economics.least_cost(sites)
    summary = standing(economics, nearest, settings)
    if form == "csv":  # programs read the allocations there
        for row in summary.rows:
            say("{}: {}, the best possible {}, above it {}.".format(*row))
    else:
        print_table(summary, form)
    if out is not None:
        write_table(summary, out, "standing")
        _store(out, source, instance, cheapest)
    for stem, design, title in (
        ("allocation-nearest", nearest, "Each client to its nearest center"),
        ("allocation", cheapest, "At least cost within the same radius"),
    ):
        table = allocation_table(economics, design, title)
        print_table(table, form)
        if out is not None:
            write_table(table, out, stem)
    return 0


def _store(folder: Path, source: "Source", instance: "Instance", design: "Design") -> None:
    """As the run in which just these sites are open."""
    import csv
    import io
    from dataclasses import replace

    from pcbench.bench.plan_records import store_plan
    from pcbench.planning.plan import Alternative
    from pcbench.solving.execute import solve_here

    names = io.StringIO()
    csv.writer(names, lineterminator="").writerow(map(instance.site_label, design.centers))
    source, options = replace(source, open=names.getvalue()), Options(len(design.centers))
    fixed = source.load()
    store_plan(
        folder, source, fixed, options, [Alternative(options.p, solve_here(fixed, options), design)]
    )
