"""`pcbench run`"""

from pathlib import Path
from typing import Any

import click

from pcbench.cli.flags import (
    flags_of,
    format_flag,
    jobs_flag,
    named_values,
    problem_flag,
    reference_flag,
    resume_flag,
    scheduler_flag,
    settings_flag,
    take_loading,
)
from pcbench.errors import InputError, warn
from pcbench.instances.loading import Loading
from pcbench.runs.options import Options, is_users_solver
from pcbench.solving import registry


@click.command()
@click.argument("specs", metavar="SPEC...", nargs=-1, required=True)
@problem_flag
@click.option(
    "--algo",
    default="auto",
    metavar="A,B",
    help="Those of `pcbench list`, or your own as FILE.py:FUNCTION, cmd:COMMAND or exec:COMMAND.",
)
@click.option(
    "-p",
    metavar="P",
    help="5, or 5,10,20, 10-150:10; 2+1 for multi-median. Default: the instance's own.",
)
@click.option("--radius", metavar="R", help="For cover and max-cover: 30, or 2.5,5, or 10-50:10.")
@flags_of(Options)
@settings_flag
@click.option("--grid", multiple=True, metavar="NAME=A,B,C", help="As --set, with a run for each.")
@reference_flag
@flags_of(Loading)
@click.option("--repeat", type=click.IntRange(1), default=1, help="Runs each, with rising seeds.")
@jobs_flag
@scheduler_flag
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="The run folder. Built-in methods are not run again where it has their result. "
    "Default: a new one under results/.",
)
@resume_flag
@format_flag
def run(
    specs: tuple[str, ...],
    algo: str,
    p: str | None,
    radius: str | None,
    settings: tuple[str, ...],
    grid: tuple[str, ...],
    reference: Path | None,
    repeat: int,
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
    resume: bool,
    form: str,
    **options: Any,
) -> int:
    """Solve instances and record the results.

    A SPEC is a library name or range (pmed7, pmed1-40, u1817), the first nodes of one
    (d15112:2500), example20, a generated instance (euc100, rand100, graph200), a file, or
    suite:NAME.
    """
    from pcbench.bench.pool import LocalPool
    from pcbench.cli import running
    from pcbench.solving.plugins.words import split_algorithms

    algorithms = split_algorithms(algo)
    problem = registry.name_of(options)
    methods = [registry.algorithm(problem, name) for name in algorithms]
    ours = [method.code for method in methods if not method.plugin]
    with running.open_pool(jobs, scheduler, options["split"]) as pool:
        if isinstance(pool, LocalPool) and ours and not is_users_solver(options["solver"]):
            pool.preload(problem, ours[0])

        from pcbench.bench.jobs import InstanceCache
        from pcbench.bench.outputs import SUMMARY
        from pcbench.bench.planning import largest_first, plan
        from pcbench.bench.ranges import parse_p, parse_radii
        from pcbench.instances.suites import cases_of
        from pcbench.published.reference import with_reference

        cases = cases_of(specs, None if p is None else parse_p(p), **take_loading(options))
        cache, known = InstanceCache(), with_reference(reference)
        radii = (None,) if radius is None else parse_radii(radius)
        options["parameters"] = named_values("--set", settings)
        varied = _grid(grid, options["parameters"])
        planned = plan(cache, cases, algorithms, repeat, radii, varied, known, **options)
        running.say_how_files_were_read(planned)
        if options["warm_start"] and not any(job.options.warm_start for job in planned):
            warn("--warm-start changes nothing here: it is for the papers' methods on OR-Tools")
        if scheduler is None:
            jobs = jobs or 1
            running.warn_if_crowded(jobs, options["threads"])
        with running.open_store(out, [SUMMARY], resume) as store:
            running.prepare_folder(store, planned, resume)
            running.run_missing(
                planned if jobs == 1 else largest_first(planned), cache, store, pool
            )
            return running.present(store, [job.id for job in planned], form, known)


def _grid(texts: tuple[str, ...], fixed: dict[str, str]) -> dict[str, list[str]]:
    grid: dict[str, list[str]] = {}
    for text in texts:
        name, _, listed = text.partition("=")
        values = [value.strip() for value in listed.split(",")]
        if not all(values):
            raise InputError(f"--grid {text}: write NAME=A,B,C")
        if name in grid or name in fixed:
            raise InputError(f"--grid {text}: {name} has a value already")
        grid[name] = values
    return grid
