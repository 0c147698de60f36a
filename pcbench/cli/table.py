"""`pcbench table`"""

import shlex
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pcbench.cli.flags import MAX_JOBS, flags_of, resume_flag
from pcbench.errors import InputError, warn
from pcbench.runs.options import Options

if TYPE_CHECKING:
    from pcbench.bench.campaign import Pool
    from pcbench.bench.jobs import InstanceCache
    from pcbench.bench.record import Record
    from pcbench.bench.store import Store
    from pcbench.tables.config import Config
    from pcbench.tables.reproduction import Reproduction
    from pcbench.tables.rows import Row


@click.command()
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.option(
    "--budget",
    type=click.Choice(["quick", "laptop", "paper"]),
    default="laptop",
    help="quick runs a few rows; laptop (the default) ends a table within half an hour; "
    "paper has the paper's limits.",
)
@click.option(
    "--only", multiple=True, metavar="ROWS", help="Such as pmed1-10, or u1817,p=20,40, or 1-3."
)
@click.option("--algo", metavar="A,B", help="Run only these of the table's methods.")
@flags_of(
    Options, "solver", "time_limit", "subproblem_limit", default=None, help="Replaces the config's."
)
@click.option(
    "--warm-start/--no-warm-start",
    default=None,
    help="Let our own search and bound try each radius before OR-Tools. Default: the config's.",
)
@click.option("--repeat", type=click.IntRange(1, 1000), help="Seeds, in place of the config's.")
@click.option("--jobs", type=click.IntRange(1, MAX_JOBS), help="Runs at once (2).")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="Give it again to resume."
)
@resume_flag
@click.option("--format", "form", type=click.Choice(["table", "md", "csv", "tex"]), default="table")
@click.option("--details", is_flag=True, help="Print every run, setting and verdict.")
@click.option("--dry-run", is_flag=True, help="Check the tables and state the time; run nothing.")
def table(
    ids: tuple[str, ...],
    budget: str,
    only: tuple[str, ...],
    algo: str | None,
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
    resume: bool,
    form: str,
    details: bool,
    dry_run: bool,
    **given: Any,
) -> int:
    """Reproduce published tables, and test their papers' claims on our runs.

    An ID is one that `pcbench list` shows (1, 4.7), a list or range of them (1,2,3 or 4.5-4.12),
    `core` for Tables 1-3 and 4.5-4.12, `all`, or the path of your own TOML file. Exit 1 if a row
    differs from the printed one for no documented reason.
    """
    from pcbench.bench.jobs import InstanceCache
    from pcbench.bench.machine import core_count
    from pcbench.bench.outputs import output_folder
    from pcbench.checks.faults import new_bests
    from pcbench.cli import running
    from pcbench.cli.output import print_lines, say
    from pcbench.report.runs import machines
    from pcbench.tables.analysis import analyse
    from pcbench.tables.estimate import estimate, start_within
    from pcbench.tables.layout import reproduce
    from pcbench.tables.overview import COUNTS, OVERVIEW, PAGE, counts_page, overview_page
    from pcbench.tables.page import page
    from pcbench.tables.reproduction import file_names
    from pcbench.tables.rows import in_running_order

    cache, workers = InstanceCache(), jobs or min(2, core_count())
    given = {name: value for name, value in given.items() if value is not None}
    planned = _planned(_configs(ids, algo), budget, only, given, cache)
    wanted = [job for _, rows in planned for job in in_running_order(rows)]
    running.say_how_files_were_read(wanted)
    has_usual_limits = not given and algo is None
    if dry_run:
        for line in estimate(planned, budget, workers, {}, has_usual_limits):
            say(line)
        return 0
    if scheduler is None:
        running.warn_if_crowded(workers, max((job.options.threads for job in wanted), default=1))
    names = [name for config, _ in planned for name in file_names(config.id)]
    done, hardware = [], set()
    with (
        running.open_pool(jobs if scheduler else workers, scheduler) as pool,
        running.open_store(out, [*names, OVERVIEW, COUNTS, PAGE], resume) as store,
    ):
        running.prepare_folder(store, wanted, resume)
        folder = output_folder(store.folder)
        finished = store.records([job.id for job in wanted if store.is_finished(job.id)])
        by_id = {record["id"]: record for record in finished}
        say(estimate(planned, budget, workers, by_id, has_usual_limits)[0])
        for config, rows in planned:
            stored = _run(rows, cache, store, pool, start_within(config, budget, workers))
            hardware.update(machines(stored.values()))
            done.append((analyse if config.analysis else reproduce)(config, budget, rows, stored))
            folder.write(done[-1].files())
            _print(done[-1], form, details, is_first=len(done) == 1)
            for news in new_bests(stored.values()):
                say(news)
            if missing := sum(job.id not in stored for job in in_running_order(rows, stored)):
                say(f"{missing} runs did not start within the budget; the same --out makes them.")
        command = _command(ids, budget, only, given | {"algo": algo})
        folder.write(
            {
                OVERVIEW: overview_page(done, command),
                COUNTS: counts_page(done, sorted(hardware)),
                PAGE: page(done, command),
            }
        )
    if len(done) > 1 and form == "table":
        click.echo("\nOverview")
        for each in done:
            print_lines(each.lead_as_lines)
    say(f"Tables and records: {store.folder}")
    return int(any(verdict.kind.fails for each in done for verdict in each.verdicts))


def _configs(ids: Sequence[str], algo: str | None) -> list["Config"]:
    """Return the tables that were asked for, each with only the methods that --algo names."""
    from pcbench.solving.plugins.words import split_algorithms
    from pcbench.tables.names import table_names
    from pcbench.tables.reading import read_config

    configs = [read_config(name) for name in table_names(ids)]
    if len({config.id for config in configs}) < len(configs):
        raise InputError("two of the tables have the same name, so one would overwrite the other")
    if algo is None:
        return configs
    methods = split_algorithms(algo)
    for method in methods:
        if not any(config.with_only([method]).runs for config in configs):
            names = dict.fromkeys(name for config in configs for name in config.runs)
            raise InputError(f"--algo {method}: the methods here are {', '.join(names) or 'none'}")
    narrowed = (config.with_only(methods) for config in configs)
    return [config for config in narrowed if config.runs]


def _planned(
    configs: Sequence["Config"],
    budget: str,
    only: Sequence[str],
    given: dict[str, Any],
    cache: "InstanceCache",
) -> list[tuple["Config", list["Row"]]]:
    """Return each table that --only leaves something of, with its rows."""
    from pcbench.tables.rows import Selection, cannot_use, plan_rows

    planned, selection = [], Selection.parse(only)
    for config in configs:
        overrides = dict(given)
        # Methods that are compared share a solver, so all of them change it or none does.
        if "solver" in given and (unable := cannot_use(config, budget, given["solver"])):
            cause = f"table {config.id}: {', '.join(unable)} cannot use {given['solver']}"
            if len(configs) == 1:
                raise InputError(cause)
            warn(f"{cause}, so the table keeps its own solver")
            del overrides["solver"]
        rows = plan_rows(config, budget, selection, cache, overrides)
        if rows or (config.analysis and (not only or len(configs) == 1)):
            planned.append((config, rows))
    if not planned:
        raise InputError(f"--only {','.join(only)} picks no row")
    return planned


def _print(table: "Reproduction", form: str, details: bool, is_first: bool) -> None:
    from pcbench.cli.output import print_lines, print_table

    if not is_first and form != "csv":
        click.echo()
    if form == "csv":
        click.echo(table.as_csv(), nl=False)
    elif details:
        for each in table.details:
            print_table(each, form)
    elif form == "table":
        print_lines(table.as_lines)
    else:
        click.echo(table.as_markdown() if form == "md" else table.as_latex(), nl=False)


def _command(ids: Sequence[str], budget: str, only: Sequence[str], given: dict[str, Any]) -> str:
    """Return the command that makes the same tables, without the path of any folder."""
    words = ["pcbench", "table", *(Path(each).name for each in ids)]
    if budget != "laptop":
        words += ["--budget", budget]
    for rows in only:
        words += ["--only", rows]
    for name, value in given.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif value is not None:
            words += [f"--{flag}", f"{value:g}" if isinstance(value, float) else str(value)]
    return shlex.join(words)


def _run(
    rows: Sequence["Row"], cache: "InstanceCache", store: "Store", pool: "Pool", start_within: float
) -> dict[str, "Record"]:
    """The first seeds, and then the repetitions of those that ended in time."""
    from pcbench.cli.running import run_missing
    from pcbench.tables.rows import first_runs, in_running_order

    def stored() -> dict[str, "Record"]:
        every = store.records([job.id for job in in_running_order(rows)])
        found = (record for record in every if not record.get("interrupted"))
        return {record["id"]: record for record in found}

    first, last_start = first_runs(rows), time.monotonic() + start_within
    run_missing(first, cache, store, pool, start_within)
    if repeats := in_running_order(rows, stored())[len(first) :]:
        run_missing(repeats, cache, store, pool, last_start - time.monotonic())
    return stored()
