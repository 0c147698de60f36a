"""An option is declared once, as a field of a dataclass. The command line, Python, table configs
and records all take it from there."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

from pcbench.errors import InputError


@dataclass(frozen=True)
class Option:
    default: Any
    kind: type
    help: str = ""
    """Empty where each command spells the flag in its own way."""
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    check: Callable[[str, Any], Any] | None = None
    """From the option's name and a value, to the value in its usual form."""
    may_repeat: bool = False
    changes: str = ""
    """The `optimum`, as a variant of the problem does; or the `method` that reports compare."""


def option(default: Any, kind: type, *spelling: Any, **more: Any) -> Any:
    return field(default=default, metadata={"option": Option(default, kind, *spelling, **more)})


def declared(owner: Any) -> dict[str, Option]:
    return {each.name: each.metadata["option"] for each in fields(owner) if each.metadata}


def check_declared(values: Any) -> None:
    """For `__post_init__`."""
    for name, each in declared(values).items():
        value, words = getattr(values, name), name.replace("_", " ")
        if value is None and each.default is None:
            continue
        if each.choices and value not in each.choices:
            raise InputError(f"the {words} {value!r} is not one of {', '.join(each.choices)}")
        if each.check is not None:
            object.__setattr__(values, name, each.check(words, value))
