"""`pcbench table`"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from pcbench.cli.flags import MAX_JOBS, flags_of
from pcbench.errors import InputError, warn
from pcbench.runs.options import Options


@click.command()
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.option(
    "--budget",
    type=click.Choice(["laptop", "paper"]),
    default="laptop",
    help="laptop (the default) ends a table within about 20 minutes; paper has the paper's limits.",
)
@click.option(
    "--only", multiple=True, metavar="ROWS", help="Such as pmed1-10, or u1817,p=20,40, or 1-3."
)
@flags_of(
    Options, "solver", "warm_start", "time_limit", default=None, help="Replaces the config's."
)
@click.option("--jobs", type=click.IntRange(1, MAX_JOBS), help="Runs at once (2).")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="Give it again to resume."
)
@click.option("--format", "form", type=click.Choice(["table", "md", "csv", "tex"]), default="table")
@click.option("--dry-run", is_flag=True, help="Check the tables and state the time; run nothing.")
def table(
    ids: tuple[str, ...],
    budget: str,
    only: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    out: Path | None,
    form: str,
    dry_run: bool,
    **given: Any,
) -> int:
    """Reproduce published tables, with a verdict on each row.

    An ID is one that `pcbench list` shows (1, 4.7), `all`, or the path of your own TOML file.
    Exit 1 if a row differs from the printed one for no documented reason.
    """
    from pcbench.atomic import write_atomically
    from pcbench.bench.jobs import InstanceCache
    from pcbench.bench.machine import core_count
    from pcbench.bench.store import Store
    from pcbench.cli import running
    from pcbench.cli.output import print_table, say, write_table
    from pcbench.output.markdown import to_markdown
    from pcbench.report.runs import machines
    from pcbench.tables.config import Config, built_in, read_config
    from pcbench.tables.layout import overview, reproduce
    from pcbench.tables.page import page
    from pcbench.tables.rows import (
        Selection,
        cannot_use,
        in_running_order,
        plan_rows,
        worst_case_seconds,
    )

    names = dict.fromkeys(
        name for each in ids for name in (built_in() if each == "all" else [each])
    )
    configs = [read_config(name) for name in names]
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

    def start_within(config: Config) -> float:
        minutes = config.laptop_core_minutes if budget == "laptop" else None
        return math.inf if minutes is None else 60 * minutes / workers

    def announce(finished: Callable[[str], bool]) -> None:
        for config, rows in planned:
            left = [job for job in in_running_order(rows) if not finished(job.id)]
            worst = _duration(worst_case_seconds(left, workers, start_within(config)))
            say(
                f"Table {config.id}: {len(left)} runs to do, {workers} at once; worst case: {worst}"
            )

    if dry_run:
        announce(lambda run_id: False)
        return 0
    done, hardware = [], set()
    if scheduler is None:
        threads = [job.options.threads for _, rows in planned for job in in_running_order(rows)]
        running.warn_if_crowded(workers, max(threads, default=1))
    at_once = jobs if scheduler else workers
    with running.open_pool(at_once, scheduler) as pool, Store(out or running.new_folder()) as store:
        announce(store.is_finished)
        for config, rows in planned:
            needed = in_running_order(rows)
            running.run_missing(needed, cache, store, pool, start_within(config))
            stored = {record["id"]: record for record in store.records([job.id for job in needed])}
            hardware.update(machines(stored.values()))
            if config.analysis is None:
                done.append(reproduce(config, budget, rows, stored))
            else:
                from pcbench.tables.analysis import analyse

                done.append(analyse(config, budget, rows, stored))
            write_table(done[-1].table, store.folder, f"table-{config.id}")
            print_table(done[-1].table, form)
        picked = "".join(f" --only {rows}" for rows in only)
        for name, value in given.items():
            picked += f" --{name.replace('_', '-')}" + ("" if value is True else f" {value}")
        command = f"pcbench table {' '.join(ids)} --budget {budget}{picked} --jobs {workers}"
        notes = [f"Command: {command}", *(f"Machine: {each}" for each in sorted(hardware))]
        notes.append(
            "Each table is in table-ID.md, .csv and .tex, and all are in tables.html, with the "
            "reason for each difference."
        )
        write_atomically(store.folder / "verdicts.md", to_markdown(overview(done, notes)))
        write_atomically(store.folder / "tables.html", page(overview(done, notes), done))
    if len(done) > 1 and form == "table":
        print_table(overview(done, []))
    say(f"Tables and records: {store.folder}")
    return int(any(verdict.kind.fails for each in done for verdict in each.verdicts))


def _duration(seconds: float) -> str:
    if seconds == math.inf:
        return "no bound, since a run has no time limit"
    if seconds > 7200:
        return f"{seconds / 3600:.1f} hours"
    return f"{math.ceil(seconds / 60)} minutes" if seconds > 120 else f"{seconds:.0f} seconds"
