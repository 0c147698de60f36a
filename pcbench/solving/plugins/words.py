"""A command line as words, and the placeholders in them. No shell ever sees it."""

import re
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath

PROGRAM_PREFIX = "cmd:"
PLACEHOLDERS = "instance", "solution", "n", "p", "seed", "time_limit", "threads", "radius"
"""Those that pcbench fills in for an algorithm. Any other is a setting."""
_SCRIPT_ENDINGS = ".py", ".jl", ".r", ".sh", ".jar", ".js"
_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([A-Za-z_][\w.-]*)\}")
_ALGORITHM = re.compile(r"""\s*(cmd:(?:'[^']*'|"[^"]*"|[^,])*|[^,]*)(?:,|\Z)""")


def split_command(text: str, on_windows: bool) -> list[str]:
    """On Windows a backslash is part of a path, and only double quotes group words."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if on_windows:
        lexer.escape, lexer.quotes = "", '"'
    return list(lexer)


def split_algorithms(text: str) -> list[str]:
    """At the commas, but for those within the quotes of a `cmd:`."""
    names = [name.strip() for name in _ALGORITHM.findall(text)]
    return list(dict.fromkeys(names[:-1] if len(names) > 1 else names))


def placeholders(words: Sequence[str]) -> set[str]:
    return {name for word in words for name in _PLACEHOLDER.findall(word) if name}


def filled(words: Sequence[str], values: Mapping[str, object]) -> list[str]:
    """In one pass over each word, so that a value is never split or filled in itself."""

    def text(match: re.Match[str]) -> str:
        value = values[match[1]] if match[1] else match[0][0]
        return f"{value:.15g}" if isinstance(value, float) else str(value)

    return [_PLACEHOLDER.sub(text, word) for word in words]


def short_names(algorithms: Iterable[str]) -> dict[str, str]:
    """`cmd:./vs {instance} {p}` is shown as `vs`, unless another would be too."""
    short = {name: short_name(name) for name in algorithms}
    counts = Counter(short.values())
    return {name: own if counts[own] == 1 else name for name, own in short.items()}


def short_name(algorithm: str) -> str:
    if not algorithm.startswith(PROGRAM_PREFIX):
        return algorithm
    command = algorithm.removeprefix(PROGRAM_PREFIX)
    words = [word.strip("'\"") for word in command.partition("{")[0].split()]
    scripts = [word for word in words if word.lower().endswith(_SCRIPT_ENDINGS)]
    before = re.split(r"\s(?:-|\S*\{)", command)[0].split() or [algorithm]
    return PurePath(scripts[0] if scripts else before[-1].strip("'\"")).name or algorithm
