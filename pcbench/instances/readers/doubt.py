"""A reason not to trust a reading, with the options that might read the file rightly."""

from collections.abc import Sequence
from typing import NamedTuple

from pcbench.errors import InputError


class Hint(NamedTuple):
    layout: str | None = None
    columns: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, layout: str | None, headers: Sequence[str] | None, roles: dict[str, int]) -> "Hint":
        """By position where a header is missing, or could not be typed as it is."""

        def named(column: int) -> str:
            text = "" if headers is None else headers[column]
            is_plain = text.isprintable() and not set(text) & set(',"') and len(text) < 60
            is_own = bool(text) and headers is not None and headers.count(text) == 1
            return text if is_plain and is_own else f"#{column + 1}"

        return cls(layout, tuple((role, named(column)) for role, column in roles.items()))


class Doubt(InputError):
    """`otherwise` is the advice if no hint loads."""

    def __init__(self, cause: str, hints: Sequence[Hint] = (), otherwise: str = "") -> None:
        super().__init__(cause)
        self.hints = hints
        self.otherwise = otherwise
