"""The flags that several commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from pcbench.declared import declared
from pcbench.errors import InputError, warn
from pcbench.instances.loading import Loading
from pcbench.runs.options import VARIANT_DEFAULTS, Options
from pcbench.solving.registry import PROBLEMS

F = TypeVar("F", bound=Callable[..., Any])

MAX_JOBS = 1024

problem_flag = click.option("--problem", type=click.Choice(list(PROBLEMS)), default="center")
reference_flag = click.option(
    "--reference",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Your own best known values: a CSV of instance,p,lower,upper.",
)
format_flag = click.option(
    "--format", "form", type=click.Choice(["table", "json", "csv", "md", "tex"]), default="table"
)
jobs_flag = click.option("--jobs", type=click.IntRange(1, MAX_JOBS), help="Runs at once (1).")
scheduler_flag = click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
resume_flag = click.option(
    "--resume",
    is_flag=True,
    help="Go on from what --out holds: continue the proofs that a time limit left open, "
    "and keep the finished runs of your own code.",
)
settings_flag = click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help="An algorithm's own."
)


def flags_of(owner: type, *names: str, **changes: Any) -> Callable[[F], F]:
    """Return a decorator that adds a dataclass's options as flags: these, or all with help."""

    def decorate(command: F) -> F:
        for name, each in reversed(declared(owner).items()):
            if name in names or (each.help and not names):
                flag = name.replace("_", "-")
                spelling = f"--{flag}/--no-{flag}" if each.default is True else f"--{flag}"
                how = {"default": each.default, "help": each.help, "metavar": each.metavar}
                how["multiple"] = each.may_repeat
                how["type"] = click.Choice(each.choices) if each.choices else each.kind
                command = click.option(spelling, is_flag=each.kind is bool, **how | changes)(
                    command
                )
        return command

    return decorate


def variant_flags(command: F) -> F:
    """The problem, its variants but for the radius, and all that shapes an instance."""
    variants = (name for name in VARIANT_DEFAULTS if name != "radius")
    return problem_flag(flags_of(Options, "seed", *variants)(flags_of(Loading)(command)))


def named_values(flag: str, texts: Sequence[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts:
        name, has_sign, value = text.partition("=")
        if not has_sign:
            raise InputError(f"{flag} {text}: write NAME=VALUE")
        if name in values:
            warn(
                f"{flag} {name} is given more than once, and only the last counts; "
                f"--grid {name}={values[name]},{value} runs each"
            )
        values[name] = value
    return values


def take_loading(options: dict[str, Any]) -> dict[str, Any]:
    """Remove them from a command's options, but for the seed, which algorithms use too."""
    return {name: options.pop(name) for name in declared(Loading)} | {"seed": options["seed"]}
