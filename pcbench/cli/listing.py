"""`pcbench list`"""

import re
import textwrap

import click

from pcbench.runs.spec import BY_SIZE
from pcbench.solving import registry


@click.command("list")
@click.argument(
    "topic", type=click.Choice(["algorithms", "tables", "instances", "suites"]), required=False
)
def listing(topic: str | None) -> None:
    """Show the algorithms, tables, suites and instances."""
    parts = {"algorithms": _algorithms, "tables": _tables, "suites": _suites}
    for name, show in (parts | {"instances": _instances}).items():
        if topic in (None, name):
            show()


def _algorithms() -> None:
    from pcbench.solving.plugins.find import installed

    problems = {}
    for name, own in registry.PROBLEMS.items():
        problems[name] = own
        if own.general:
            flags = (f"--{each}" for each in own.general.variants if each not in own.variants)
            problems[f"{name} with {', '.join(flags).replace('_', '-')}"] = own.general
    for problem_name, problem in problems.items():
        click.secho(f"Algorithms for --problem {problem_name}", bold=True)
        users: dict[str, list[str]] = {}
        for name, algorithm in problem.algorithms.items():
            click.echo(f"  {name:<16}{algorithm.summary}")
            for key, setting in algorithm.settings.items():
                values = "|".join(setting.choices) or (
                    "N" if setting.default == BY_SIZE else setting.default
                )
                users.setdefault(f"--set {key}={values}: {setting.meaning}", []).append(name)
        for text, names in users.items():
            _paragraph(f"{text} ({', '.join(names)})")
        click.echo()
    if installed():
        click.secho("Installed plug-ins", bold=True)
        for name, entry in installed().items():
            click.echo(f"  {name:<16}{entry.value}")
        click.echo()


def _tables() -> None:
    from pcbench.tables.names import built_in, folder
    from pcbench.tables.reading import read_config

    click.secho("Tables", bold=True)
    for table_id in built_in():
        click.echo(f"  {table_id:<16}{read_config(table_id).title}")
    click.echo(f"  To define your own, copy a file from {folder()}\n")


def _suites() -> None:
    from pcbench.instances.suites import PREFIX, suites

    click.secho("Suites, with their numbers of cases", bold=True)
    for name, suite in suites().items():
        click.echo(f"  {PREFIX + name:<21}{suite.case_count:>4}  {suite.title}")
    click.echo()


def _instances() -> None:
    from pcbench.instances.library import catalog, local

    on_disk = {path.name.lower().removesuffix(".gz") for path in local.local_files()}
    entries = catalog.entries().values()
    here = sum(entry.filename.lower() in on_disk for entry in entries)
    click.secho("Instances", bold=True)
    _paragraph("Built in: example20")
    _paragraph(
        "Generated from --seed, at any size: euc100, rand100, graph200, uncertain20, multi15x3"
    )
    _paragraph("OR-Library: pmed1-40, pmedcap1-20")
    _paragraph(
        "OR-Library's warehouses: "
        + ", ".join(e.name for e in entries if e.collection == "warehouses")
    )
    _paragraph("SJC: " + ", ".join(e.name for e in entries if e.suffix == ".dat"))
    _paragraph("With random demands and capacities for p centers: NAME-capP, d3, d4")
    _paragraph(
        "TSPLIB: "
        + ", ".join(e.name for e in entries if re.search("tsp$", e.suffix) and not e.collection)
    )
    _paragraph(
        "National and VLSI: " + ", ".join(e.name for e in entries if e.collection == "national")
    )
    _paragraph(f"{here} of {len(entries)} are on disk; the rest download on first use.")


def _paragraph(text: str) -> None:
    click.echo(textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="      "))
