"""`pcbench fetch`"""

import click

from pcbench.errors import InputError, did_you_mean


@click.command()
@click.argument("specs", metavar="SPEC...", nargs=-1, required=True)
def fetch(specs: tuple[str, ...]) -> None:
    """Download library instances ahead of use, and print where they are.

    A SPEC is a name (u1817), a range (pmed1-40), suite:NAME, or `all`.
    """
    from pcbench.instances.library import catalog, local
    from pcbench.instances.suites import members_of

    entries = catalog.entries()
    names = [
        name.lower().partition(":")[0]
        for spec in specs
        for name in (entries if spec.lower() == "all" else (each.name for each in members_of(spec)))
    ]
    for name in names:
        if name not in entries:
            raise InputError(f"{name}: not a library instance{did_you_mean(name, entries)}")
    for name in names:
        click.echo(f"{entries[name].name}\t{local.obtain(entries[name])[0]}")
