"""`pcbench run`"""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from pcbench.cli.flags import MAX_JOBS, flags_of, take_loading
from pcbench.errors import InputError, warn
from pcbench.instances.loading import Loading
from pcbench.runs.options import Options
from pcbench.solving import registry


@click.command()
@click.argument("specs", metavar="SPEC...", nargs=-1, required=True)
@click.option("--problem", type=click.Choice(list(registry.PROBLEMS)), default="center")
@click.option(
    "--algo",
    default="auto",
    metavar="A,B",
    help="Those of `pcbench list`, or your own as FILE.py:FUNCTION or exec:COMMAND.",
)
@click.option(
    "-p",
    metavar="P",
    help="5, or 5,10,20, 10-150:10; 2+1 for multi-median. Default: the instance's own.",
)
@click.option("--radius", metavar="R", help="For cover and max-cover: 30, or 2.5,5, or 10-50:10.")
@flags_of(Options)
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="An algorithm's own.")
@flags_of(Loading)
@click.option("--repeat", type=click.IntRange(1), default=1, help="Runs each, with rising seeds.")
@click.option("--jobs", type=click.IntRange(1, MAX_JOBS), help="Runs at once (1).")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="The run folder; runs finished there are not repeated. Default: new, under results/.",
)
@click.option(
    "--format", "form", type=click.Choice(["table", "json", "csv", "md", "tex"]), default="table"
)
def run(
    specs: tuple[str, ...],
    algo: str,
    p: str | None,
    radius: str | None,
    settings: tuple[str, ...],
    repeat: int,
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
    form: str,
    **options: Any,
) -> int:
    """Solve instances and record the results.

    A SPEC is a library name or range (pmed7, pmed1-40, u1817), the first nodes of one
    (d15112:2500), example20, a generated instance (euc100, rand100, graph200), or a file.
    """
    from pcbench.bench.pool import LocalPool
    from pcbench.cli import running

    algorithms = list(dict.fromkeys(name.strip() for name in algo.split(",")))
    methods = [registry.algorithm(options["problem"], name) for name in algorithms]
    ours = [method.code for method in methods if not method.plugin]
    with running.open_pool(jobs, scheduler) as pool:
        if isinstance(pool, LocalPool) and ours:
            pool.preload(options["problem"], ours[0])

        from pcbench.bench.jobs import InstanceCache, largest_first, parse_p, parse_radii, plan
        from pcbench.bench.store import Store
        from pcbench.instances.source import Source, expand

        loading = take_loading(options)
        sources = [Source(name, **loading) for spec in specs for name in expand(spec)]
        cache, ps = InstanceCache(), None if p is None else parse_p(p)
        radii = (None,) if radius is None else parse_radii(radius)
        planned = plan(
            cache, sources, algorithms, ps, repeat, radii, parameters=_pairs(settings), **options
        )
        running.say_how_files_were_read(planned)
        if options["warm_start"] and not any(job.options.warm_start for job in planned):
            warn("--warm-start changes nothing here: it is for the papers' methods on OR-Tools")
        if scheduler is None:
            jobs = jobs or 1
            running.warn_if_crowded(jobs, options["threads"])
        with Store(out or running.new_folder()) as store:
            running.run_missing(
                planned if jobs == 1 else largest_first(planned), cache, store, pool
            )
            return _present(store, [job.id for job in planned], form)


def _pairs(settings: tuple[str, ...]) -> dict[str, str]:
    if wrong := [setting for setting in settings if "=" not in setting]:
        raise InputError(f"--set {wrong[0]}: write NAME=VALUE")
    return dict(setting.split("=", 1) for setting in settings)


def _present(store: Any, run_ids: list[str], form: str) -> int:
    from pcbench.atomic import write_atomically
    from pcbench.bench.record import run_name
    from pcbench.checks.faults import faults
    from pcbench.cli.output import print_table, say
    from pcbench.output.table import to_csv
    from pcbench.report.runs import runs_for_people, runs_for_programs

    flat = runs_for_programs(store.records(run_ids))
    if form == "json":
        _print_json(store.records(run_ids))
    else:
        print_table(flat if form == "csv" else runs_for_people(store.records(run_ids)), form)
    write_atomically(store.folder / "summary.csv", to_csv(flat))
    say(f"Records: {store.path}")
    failed = faults(lambda: store.records(run_ids))
    for record, cause in failed:
        say(f"FAILED {run_name(record)}: {cause}")
    return 1 if failed else 0


def _print_json(records: Iterable[dict[str, Any]]) -> None:
    opening = "[\n"
    for record in records:
        sys.stdout.write(opening + json.dumps(record))
        opening = ",\n"
    sys.stdout.write("\n]\n")
