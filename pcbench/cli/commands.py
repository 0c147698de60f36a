"""The group of commands, and how their failures are told."""

import sys
import warnings
from collections.abc import Sequence

import click

from pcbench.cli.best import best
from pcbench.cli.check import check
from pcbench.cli.evaluate import evaluate
from pcbench.cli.export import export
from pcbench.cli.fetch import fetch
from pcbench.cli.importing import import_results
from pcbench.cli.listing import listing
from pcbench.cli.model import model
from pcbench.cli.plan import plan
from pcbench.cli.plot import plot
from pcbench.cli.report import report
from pcbench.cli.rerun import rerun
from pcbench.cli.run import run
from pcbench.cli.table import table
from pcbench.cli.verify import verify
from pcbench.errors import InputError
from pcbench.version import __version__


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="pcbench")
def cli() -> None:
    """Solve and benchmark the p-center problem and its relatives.

    Start with: pcbench run pmed1-40 --algo dbr2
    """


for command in (
    *(run, rerun, plan, table, best, evaluate, model),
    *(import_results, report, check, verify, plot, export, listing, fetch),
):
    cli.add_command(command)


def run_command(arguments: Sequence[str] | None = None) -> int:
    """The process's own arguments by default. Returns the exit status."""
    warnings.showwarning = _warn
    typed = list(sys.argv[1:] if arguments is None else arguments)
    try:
        return int(cli.main(arguments, "pcbench", standalone_mode=False, obj=typed) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.ClickException as error:
        return _fail(error.format_message(), 2)
    except InputError as error:
        return _fail(str(error), 2)
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", 130)
    except MemoryError:
        return _fail("out of memory: the work is too large for the memory that can be used here", 1)
    except OSError as error:
        return _fail(str(error), 1)


def _warn(message: Warning | str, *where: object, **more: object) -> None:
    click.echo(f"pcbench: warning: {_printable(str(message))}", err=True)


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _fail(message: str, status: int) -> int:
    click.echo(f"pcbench: {_printable(message)}", err=True)
    return status
