"""Take typed values out of a TOML table, with errors that name the place."""

from typing import Any

from pcbench.errors import InputError, did_you_mean

_REQUIRED: Any = object()
_KIND_NAMES = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}


class Fields:
    def __init__(self, values: Any, place: str) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{place} must be a table of keys")
        self.place = place
        self._left = dict(values)
        self._known: list[str] = []

    def take(self, key: str, kinds: type | tuple[type, ...], default: Any = _REQUIRED) -> Any:
        self._known.append(key)
        if key not in self._left:
            if default is _REQUIRED:
                raise InputError(f"{self.place} needs the key `{key}`")
            return default
        value = self._left.pop(key)
        kinds = kinds if isinstance(kinds, tuple) else (kinds,)
        if type(value) not in kinds and not (type(value) is int and float in kinds):
            expected = " or ".join(_KIND_NAMES.get(kind, f"a {kind.__name__}") for kind in kinds)
            raise InputError(f"{self.place}: `{key}` must be {expected}, not {value!r}")
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        """One text or a list of them."""
        value = self.take(key, (str, list), [])
        values = [value] if isinstance(value, str) else value
        if not all(isinstance(each, str) for each in values):
            raise InputError(f"{self.place}: `{key}` must be a list of texts")
        return tuple(values)

    def table(self, key: str) -> "Fields":
        return Fields(self.take(key, dict, {}), f"{self.place}: {key}")

    def tables(self, key: str) -> list["Fields"]:
        entries = enumerate(self.take(key, list, []), start=1)
        return [Fields(entry, f"{self.place}: {key} {number}") for number, entry in entries]

    def named_tables(self, key: str) -> dict[str, "Fields"]:
        entries = self.take(key, dict, {}).items()
        return {name: Fields(entry, f"{self.place}: {key}.{name}") for name, entry in entries}

    def present(self, kinds: dict[str, type]) -> dict[str, Any]:
        taken = {key: self.take(key, kind, None) for key, kind in kinds.items()}
        return {key: value for key, value in taken.items() if value is not None}

    def finish(self) -> None:
        """A misspelt key must not be passed over in silence."""
        for key in self._left:
            raise InputError(f"{self.place}: unknown key `{key}`{did_you_mean(key, self._known)}")
