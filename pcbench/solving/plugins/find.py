"""Recognise a plug-in by its name, and check it without running any of its code."""

import ast
import hashlib
import os
import shlex
import shutil
from contextlib import suppress
from functools import cache, lru_cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from pcbench.errors import InputError, about, did_you_mean
from pcbench.runs.spec import WITHOUT_LISTS, Algorithm, Plugin

GROUP = "pcbench.algorithms"
COMMAND_PREFIX = "exec:"
OFFERED = ("time_limit", "seed", "threads", "options")
"""The keywords that a function gets if it names them."""


@cache
def installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=GROUP)}


def find(name: str) -> Algorithm | None:
    if name.startswith(COMMAND_PREFIX):
        with about(name):
            return _command(name.removeprefix(COMMAND_PREFIX))
    path, _, function = (f"{name}:solve" if name.endswith(".py") else name).rpartition(":")
    if path.endswith(".py"):
        with about(path):
            return _function(Path(path), function)
    if entry := installed().get(name):
        package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module
        plugin = Plugin("entry point", (entry.value,), f"{entry.value} from {package}")
        return Algorithm("", f"Plug-in from {package}", (), routes=WITHOUT_LISTS, plugin=plugin)
    return None


def split_command(text: str, on_windows: bool) -> list[str]:
    """On Windows a backslash is part of a path, and only double quotes group words."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if on_windows:
        lexer.escape, lexer.quotes = "", '"'
    return list(lexer)


def _command(text: str) -> Algorithm:
    try:
        words = split_command(text, on_windows=os.name == "nt")
    except ValueError as error:
        raise InputError(f"{str(error).lower()}; a comma ends an algorithm's name") from None
    if not words:
        raise InputError("there is no command after it")
    if (program := shutil.which(words[0])) is None:
        raise InputError(f"{words[0]} is not found, or may not be run")
    digest = hashlib.sha256()
    for word in program, *words[1:]:
        with suppress(OSError, ValueError):
            if (path := Path(word)).is_file():
                digest.update(_file_digest(path.resolve(), path.stat().st_mtime_ns))
    plugin = Plugin("command", tuple(words), digest.hexdigest()[:20])
    return Algorithm("", "External command", (), plugin=plugin)


@lru_cache(64)
def _file_digest(path: Path, changed_at: int) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def _function(path: Path, function: str) -> Algorithm:
    try:
        return _inspected(str(path.resolve()), function, path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


@lru_cache(64)
def _inspected(path: str, function: str, source: bytes) -> Algorithm:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError) as error:
        line = getattr(error, "lineno", None) or 1
        raise InputError(f"line {line}: {getattr(error, 'msg', error)}") from None
    if function not in (names := _bound_names(tree)) and "*" not in names:
        raise InputError(f"there is no function {function!r}{did_you_mean(function, names)}")
    fingerprint = hashlib.sha256(source).hexdigest()[:20]
    plugin = Plugin("file", (path, function), fingerprint, source, _keywords(tree, function))
    return Algorithm("", "Python function", (), routes=WITHOUT_LISTS, plugin=plugin)


def _bound_names(tree: ast.Module) -> set[str]:
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
    return names


def _keywords(tree: ast.Module, function: str) -> frozenset[str] | None:
    """The settings that it takes, where its definition shows them."""
    for node in reversed(tree.body):
        if isinstance(node, ast.FunctionDef) and node.name == function:
            if node.decorator_list or node.args.kwarg:
                return None
            positional = [*node.args.posonlyargs, *node.args.args]
            if len(positional) < 2 and not node.args.vararg:
                raise InputError(f"line {node.lineno}: {function} must take (instance, p)")
            named = {each.arg for each in (*positional[2:], *node.args.kwonlyargs)}
            return frozenset(named - set(OFFERED))
    return None
