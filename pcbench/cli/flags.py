"""The flags that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from pcbench.declared import declared
from pcbench.instances.loading import Loading

F = TypeVar("F", bound=Callable[..., Any])

MAX_JOBS = 1024


def flags_of(owner: type, *names: str, **changes: Any) -> Callable[[F], F]:
    """For the declared options of a dataclass: these, or all that have a help text."""

    def decorate(command: F) -> F:
        for name, each in reversed(declared(owner).items()):
            if name in names or (each.help and not names):
                flag = name.replace("_", "-")
                spelling = f"--{flag}/--no-{flag}" if each.default is True else f"--{flag}"
                how = {"default": each.default, "help": each.help, "metavar": each.metavar}
                how["type"] = click.Choice(each.choices) if each.choices else each.kind
                command = click.option(spelling, is_flag=each.kind is bool, **how | changes)(
                    command
                )
        return command

    return decorate


def take_loading(options: dict[str, Any]) -> dict[str, Any]:
    """Remove them from a command's options, but for the seed, which algorithms use too."""
    return {name: options.pop(name) for name in declared(Loading)} | {"seed": options["seed"]}
