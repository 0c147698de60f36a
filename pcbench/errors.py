"""Errors and warnings that several packages raise."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

_PLACE = ContextVar("place", default="")


class InputError(ValueError):
    """Bad input or usage. The message is one line that names the place and the cause."""


class InputWarning(UserWarning):
    """Input that was read, but perhaps not as its author meant."""


class WrongSolution(Exception):
    """An evaluator's objection."""


class CommandFailed(Exception):
    """Of a user's program."""


@contextmanager
def about(place: object) -> Iterator[None]:
    """Put the place, usually a file, before the message of an InputError or a warning."""
    outer = _PLACE.set(f"{_PLACE.get()}{place}: ")
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    finally:
        _PLACE.reset(outer)


def warn(message: str) -> None:
    warnings.warn(_PLACE.get() + message, InputWarning, stacklevel=1)


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A hint to append to a message, or nothing when no choice is close."""
    close = get_close_matches(word.lower(), list(choices), n=1)
    return f" (did you mean {close[0]}?)" if close else ""
