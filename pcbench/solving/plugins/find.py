"""Recognise a plug-in by its name, and check it without running any of its code."""

import ast
import hashlib
import os
import shutil
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from importlib.machinery import PathFinder
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

from pcbench.errors import InputError, about, did_you_mean
from pcbench.runs.options import BUILT_IN, SOLVERS
from pcbench.runs.spec import WITHOUT_LISTS, Algorithm, Plugin
from pcbench.solving.plugins.words import PLACEHOLDERS, PROGRAM_PREFIX, placeholders, split_command

GROUP = "pcbench.algorithms"
COMMAND_PREFIX = "exec:"
OFFERED = ("time_limit", "seed", "threads", "options")
"""The keywords that a function gets if it names them."""
_SERVICES = "covering", "solver"
_MODELS = "model", "model.mps", "model.lp", "model.wcnf"


@cache
def installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=GROUP)}


def find(name: str) -> Algorithm | None:
    if name.startswith(COMMAND_PREFIX):
        return Algorithm("", "External command", (), plugin=_command(name, "exec"))
    if name.startswith(PROGRAM_PREFIX):
        plugin = _command(name, "cmd")
        plugin = replace(plugin, keywords=frozenset(placeholders(plugin.target) - {*PLACEHOLDERS}))
        return Algorithm("", "External program", (), routes=WITHOUT_LISTS, plugin=plugin)
    if in_a_file := _function(name, "(instance, p)"):
        return _as_algorithm(in_a_file, "Python function")
    if entry := installed().get(name):
        package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module
        plugin = Plugin("entry point", (entry.value,), f"{entry.value} from {package}")
        plugin = replace(plugin, services=_services_of_entry(entry))
        return _as_algorithm(plugin, f"Plug-in from {package}")
    return None


def find_solver(name: str) -> Plugin:
    if in_a_file := not name.startswith(PROGRAM_PREFIX) and _function(name, "(covers, budget)"):
        return in_a_file
    plugin = _command(name, "cmd")
    names = placeholders(plugin.target)
    if unknown := names - {*_MODELS, "solution", "budget", "time_limit", "seed", "threads"}:
        raise InputError(f"{name}: a solver's command has no placeholder {{{min(unknown)}}}")
    if names.isdisjoint(_MODELS):
        raise InputError(f"{name}: a solver's command needs {{model}}")
    return plugin


def _as_algorithm(plugin: Plugin, summary: str) -> Algorithm:
    if "solver" in plugin.services:
        return Algorithm("", summary, SOLVERS, plugin=plugin)
    if plugin.services:
        solvers = *SOLVERS, BUILT_IN
        return Algorithm("", summary, solvers, plugin=plugin, takes_users_solver=True)
    return Algorithm("", summary, (), routes=WITHOUT_LISTS, plugin=plugin)


def _command(name: str, kind: Literal["exec", "cmd"]) -> Plugin:
    """Its fingerprint covers every file that it names."""
    with about(name):
        try:
            words = split_command(name.partition(":")[2], on_windows=os.name == "nt")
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
                status = path.stat()
                digest.update(_file_digest(path.resolve(), status.st_ctime_ns, status.st_mtime_ns))
    return Plugin(kind, tuple(words), digest.hexdigest()[:20])


@lru_cache(64)
def _file_digest(path: Path, *changed_at: int) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def _function(name: str, arguments: str) -> Plugin | None:
    path, _, function = (f"{name}:solve" if name.endswith(".py") else name).rpartition(":")
    if not path.endswith(".py"):
        return None
    with about(path):
        try:
            source = Path(path).read_bytes()
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
        return _inspected(str(Path(path).resolve()), function, source, arguments)


@lru_cache(64)
def _inspected(path: str, function: str, source: bytes, arguments: str) -> Plugin:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError) as error:
        line = getattr(error, "lineno", None) or 1
        raise InputError(f"line {line}: {getattr(error, 'msg', error)}") from None
    if function not in (names := _bound_names(tree)) and "*" not in names:
        raise InputError(f"there is no function {function!r}{did_you_mean(function, names)}")
    fingerprint = hashlib.sha256(source).hexdigest()[:20]
    definition = _definition(tree, function)
    keywords = None if definition is None else _keywords(definition, arguments)
    return Plugin("file", (path, function), fingerprint, source, keywords, _services(definition))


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


def _definition(tree: ast.Module, function: str) -> ast.FunctionDef | None:
    definitions = (node for node in reversed(tree.body) if isinstance(node, ast.FunctionDef))
    return next((node for node in definitions if node.name == function), None)


def _keywords(node: ast.FunctionDef, arguments: str) -> frozenset[str] | None:
    """The settings that it takes, where its definition shows them."""
    if node.decorator_list or node.args.kwarg:
        return None
    positional = [*node.args.posonlyargs, *node.args.args]
    if len(positional) < 2 and not node.args.vararg:
        raise InputError(f"line {node.lineno}: {node.name} must take {arguments}")
    named = {each.arg for each in (*positional[2:], *node.args.kwonlyargs)}
    return frozenset(named - set(OFFERED))


def _services(node: ast.FunctionDef | None) -> frozenset[str]:
    """Return the services that a function names. With a default other than None, such a name is
    a setting of the plug-in's own."""
    if node is None:
        return frozenset()
    own = node.args
    defaults = [None] * (len(own.args) - len(own.defaults)) + own.defaults + own.kw_defaults
    return frozenset(
        each.arg
        for each, default in zip([*own.args, *own.kwonlyargs], defaults, strict=False)
        if each.arg in _SERVICES and (default is None or ast.unparse(default) == "None")
    )


def _services_of_entry(entry: EntryPoint) -> frozenset[str]:
    search = None
    with suppress(AttributeError, OSError, SyntaxError, TypeError, ValueError):
        for part in entry.module.split("."):
            spec: Any = find_spec(part) if search is None else PathFinder.find_spec(part, search)
            search = spec.submodule_search_locations
        return _services(_definition(ast.parse(Path(spec.origin).read_bytes()), entry.attr))
    return frozenset()
