"""`pcbench plan`"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pcbench.cli.flags import flags_of, take_loading
from pcbench.errors import InputError, about
from pcbench.instances.loading import Loading
from pcbench.kernels import compiling
from pcbench.runs.options import Options

if TYPE_CHECKING:
    from pcbench.arrays import Ints
    from pcbench.bench.store import Store
    from pcbench.instances.instance import Instance
    from pcbench.instances.source import Source
    from pcbench.output.table import Table
    from pcbench.planning.design import Design
    from pcbench.planning.plan import Alternative
    from pcbench.solving.result import Result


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
    from pcbench.bench.ranges import parse_p
    from pcbench.cli.output import say
    from pcbench.instances.side_files.sites import sites_named
    from pcbench.instances.source import Source
    from pcbench.solving import registry
    from pcbench.solving.settling import settle

    source = Source(spec, **take_loading(options))
    instance, reading = source.load_with_reading()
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
            with about("--centers"):
                sites = sites_named(instance, centers, reading)
            return _evaluate(source, instance, sites, settings, out, form)
        ps = range(fewest, most + 1) if p is None else parse_p(p)
        if not all(isinstance(each, int) and fewest <= each <= most for each in ps):
            raise InputError(f"-p {p}: each p must be from {fewest} to {most}")
    _say_reading(instance)
    return _choose(source, instance, ps, strategy, settings, out, form)


def _choose(
    source: "Source",
    instance: "Instance",
    ps: Sequence[Any],
    strategy: str,
    settings: Options,
    out: Path | None,
    form: str,
) -> int:
    """Solve each p, storing it as it is done, and then write and print the plan."""
    from rich.console import Console
    from rich.progress import Progress

    from pcbench.bench.outputs import output_folder
    from pcbench.bench.plan_records import store_alternative
    from pcbench.cli.output import print_table, say, table_file_names, table_files
    from pcbench.cli.running import open_store, say_what_is_outdated
    from pcbench.planning.plan import Alternative, make_plan, ranked
    from pcbench.planning.tables import plan_table, recommendation

    outputs = [*table_file_names("plan"), *table_file_names("allocation"), "plan.png"]
    outputs += table_file_names("plan-so-far")
    console, done = Console(stderr=True), []
    progress = Progress(console=console, transient=True, disable=not console.is_terminal)
    bar = progress.add_task("Solving each p", total=len(ps))
    with open_store(out, outputs) as store:
        say_what_is_outdated(store, [(source.spec, instance.name, instance.checksum)])

        def keep(alternative: Alternative) -> None:
            done.append(alternative)
            store_alternative(store, source, instance, settings, alternative)
            progress.advance(bar)

        def keep_unfinished(p: int, result: "Result") -> None:
            unfinished = Alternative(p, result, None)
            store_alternative(store, source, instance, settings, unfinished, is_interrupted=True)

        try:
            with progress:
                alternatives = make_plan(instance, ps, strategy, settings, keep, keep_unfinished)
        except (KeyboardInterrupt, OSError):
            if done:
                so_far = f"Interrupted after {len(done)} of {len(ps)} values of p."
                table = plan_table(instance, ranked(done))
                table = replace(table, title=f"{table.title}. {so_far}")
                output_folder(store.folder).write(table_files(table, "plan-so-far"))
                say(f"{so_far} Their records and table are in {store.folder}.")
            raise
        table = _write_plan(store.folder, instance, alternatives)
        output_folder(store.folder).set_aside(lambda name: name.startswith("plan-so-far."))
    say(f"Tables and plot: {store.folder}")
    print_table(table, form)
    if form == "csv":
        say(recommendation(instance, alternatives))
    return int(any(each.result.status == "error" for each in alternatives))


def _write_plan(
    folder: Path, instance: "Instance", alternatives: Sequence["Alternative"]
) -> "Table":
    """Write the plan's table, its plot and the recommended allocation. Returns the table."""
    from pcbench.bench.outputs import output_folder
    from pcbench.cli.output import table_files
    from pcbench.output.figures import rendered
    from pcbench.planning.design import Economics
    from pcbench.planning.plot import plan_figure
    from pcbench.planning.tables import allocation_table, plan_table, recommended

    table, best = plan_table(instance, alternatives), recommended(alternatives)
    files = table_files(table, "plan")
    files["plan.png"] = rendered(plan_figure(instance, alternatives), "png")
    if best is not None and best.design is not None:
        title = f"The allocation for p = {best.p}"
        files |= table_files(
            allocation_table(Economics(instance), best.design, title), "allocation"
        )
    output_folder(folder).write(files)
    return table


def _say_reading(instance: "Instance") -> None:
    from pcbench.cli.output import say

    if instance.reading:
        say(f"{instance.reading}.")


def _evaluate(
    source: "Source",
    instance: "Instance",
    centers: "Ints",
    settings: "Options",
    out: Path | None,
    form: str,
) -> int:
    import numpy as np

    from pcbench.bench.outputs import output_folder
    from pcbench.cli.output import print_table, say, table_files
    from pcbench.cli.running import open_store
    from pcbench.planning.design import Economics
    from pcbench.planning.standing import standing
    from pcbench.planning.tables import allocation_table

    with about("--centers"):
        sites = np.union1d(centers, np.array(instance.open_sites, np.int64))
        if np.isinf(reach := instance.distances.nearest(sites)[0]).any():
            raise InputError(f"client {instance.client_label(int(reach.argmax()))} reaches none")
    _say_reading(instance)
    economics = Economics(instance)
    nearest, cheapest = economics.nearest(sites), economics.least_cost(sites)
    summary = standing(economics, nearest, settings)
    allocations = {
        "allocation-nearest": allocation_table(
            economics, nearest, "Each client to its nearest center"
        ),
        "allocation": allocation_table(economics, cheapest, "At least cost within the same radius"),
    }
    if out is not None:
        files = table_files(summary, "standing")
        for stem, table in allocations.items():
            files |= table_files(table, stem)
        with open_store(out, files) as store:
            _store(store, source, instance, cheapest)
            output_folder(out).write(files)
    if form == "csv":  # programs read the allocations there
        for row in summary.rows:
            say("{}: {}, the best possible {}, above it {}.".format(*row))
    else:
        print_table(summary, form)
    for table in allocations.values():
        print_table(table, form)
    return 0


def _store(store: "Store", source: "Source", instance: "Instance", design: "Design") -> None:
    """Store the design as the record of a run in which just its centers are open."""
    import csv
    import io

    from pcbench.bench.plan_records import store_alternative
    from pcbench.planning.plan import Alternative
    from pcbench.solving.execute import solve_here

    names = io.StringIO()
    csv.writer(names, lineterminator="").writerow(map(instance.site_label, design.centers))
    source, options = replace(source, open=names.getvalue()), Options(len(design.centers))
    fixed = source.load()
    alternative = Alternative(options.p, solve_here(fixed, options), design)
    store_alternative(store, source, fixed, options, alternative)
