"""`pcbench table`"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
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
@flags_of(
    Options, "solver", "warm_start", "time_limit", default=None, help="Replaces the config's."
)
@click.option("--repeat", type=click.IntRange(1, 1000), help="Seeds, in place of the config's.")
@click.option("--jobs", type=click.IntRange(1, MAX_JOBS), help="Runs at once (2).")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="Give it again to resume."
)
@resume_flag
@click.option("--format", "form", type=click.Choice(["table", "md", "csv", "tex"]), default="table")
@click.option("--dry-run", is_flag=True, help="Check the tables and state the time; run nothing.")
def table(
    ids: tuple[str, ...],
    budget: str,
    only: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
    resume: bool,
    form: str,
    dry_run: bool,
    **given: Any,
) -> int:
    """Reproduce published tables, with a verdict on each row.

    An ID is one that `pcbench list` shows (1, 4.7), `core` for Tables 1-3 and 4.5-4.12, `all`, or
    the path of your own TOML file. Exit 1 if a row differs from the printed one for no documented
    reason.
    """
    from pcbench.bench.jobs import InstanceCache
    from pcbench.bench.machine import core_count
    from pcbench.bench.outputs import output_folder
    from pcbench.checks.faults import new_bests
    from pcbench.cli import running
    from pcbench.cli.output import print_table, say, table_file_names, table_files
    from pcbench.report.runs import machines
    from pcbench.tables.config import Config
    from pcbench.tables.estimate import estimate, start_within
    from pcbench.tables.layout import reproduce
    from pcbench.tables.overview import overview, overview_in_words, overview_page
    from pcbench.tables.page import page
    from pcbench.tables.reading import read_config, table_names
    from pcbench.tables.rows import Selection, cannot_use, in_running_order, plan_rows

    configs = [read_config(name) for name in table_names(ids)]
    if len({config.id for config in configs}) < len(configs):
        raise InputError("two of the tables have the same name, so one would overwrite the other")
    cache, selection, workers = InstanceCache(), Selection.parse(only), jobs or min(2, core_count())
    given = {name: value for name, value in given.items() if value is not None}

    def overrides(config: Config) -> dict[str, Any]:
        """Methods that are compared share a solver, so all of them change it or none does."""
        if "solver" not in given or not (unable := cannot_use(config, budget, given["solver"])):
            return given
        cause = f"table {config.id}: {', '.join(unable)} cannot use {given['solver']}"
        if len(configs) == 1:
            raise InputError(cause)
        warn(f"{cause}, so the table keeps its own solver")
        return {name: value for name, value in given.items() if name != "solver"}

    planned = [
        (each, plan_rows(each, budget, selection, cache, overrides(each))) for each in configs
    ]
    planned = [
        (config, rows)
        for config, rows in planned
        if rows or (config.analysis and (not only or len(configs) == 1))
    ]
    if not planned:
        raise InputError(f"--only {','.join(only)} picks no row")

    running.say_how_files_were_read(job for _, rows in planned for job in in_running_order(rows))

    def announce(finished: Mapping[str, "Record"]) -> None:
        is_usual = not only and not given
        for line in estimate(planned, budget, workers, finished, is_usual):
            say(line)

    if dry_run:
        announce({})
        return 0
    done, hardware = [], set()
    if scheduler is None:
        threads = [job.options.threads for _, rows in planned for job in in_running_order(rows)]
        running.warn_if_crowded(workers, max(threads, default=1))
    at_once = jobs if scheduler else workers
    names = [name for config, _ in planned for name in table_file_names(f"table-{config.id}")]
    with (
        running.open_pool(at_once, scheduler) as pool,
        running.open_store(out, [*names, "verdicts.md", "tables.html"], resume) as store,
    ):
        wanted = [job for _, rows in planned for job in in_running_order(rows)]
        running.prepare_folder(store, wanted, resume)
        folder = output_folder(store.folder)
        finished = store.records([job.id for job in wanted if store.is_finished(job.id)])
        announce({record["id"]: record for record in finished})
        for config, rows in planned:
            stored = _run(rows, cache, store, pool, start_within(config, budget, workers))
            hardware.update(machines(stored.values()))
            if config.analysis is None:
                done.append(reproduce(config, budget, rows, stored))
            else:
                from pcbench.tables.analysis import analyse

                done.append(analyse(config, budget, rows, stored))
            folder.write(table_files(done[-1].table, f"table-{config.id}"))
            print_table(done[-1].table, form)
            for news in new_bests(stored.values()):
                say(news)
        picked = "".join(f" --only {rows}" for rows in only)
        for name, value in given.items():
            picked += f" --{name.replace('_', '-')}" + ("" if value is True else f" {value}")
        command = f"pcbench table {' '.join(ids)} --budget {budget}{picked} --jobs {workers}"
        notes = [f"Command: {command}", *(f"Machine: {each}" for each in sorted(hardware))]
        notes.append(
            "Each table is in table-ID.md, .csv and .tex, and all are in tables.html, with the "
            "reason for each difference."
        )
        html = page(replace(overview(done), notes=notes), done)
        folder.write({"verdicts.md": overview_page(done, notes), "tables.html": html})
    if len(done) > 1 and form == "table":
        print_table(overview_in_words(done))
    say(f"Tables and records: {store.folder}")
    return int(any(verdict.kind.fails for each in done for verdict in each.verdicts))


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
