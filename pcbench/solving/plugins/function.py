"""Load and call a plug-in that is a Python function."""

import inspect
import pkgutil
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from pcbench.instances.instance import Instance
from pcbench.runs.options import Options
from pcbench.runs.spec import Plugin
from pcbench.solving.plugins.find import OFFERED


@cache
def load(plugin: Plugin) -> Callable[..., Any]:
    if plugin.kind == "entry point":
        return pkgutil.resolve_name(plugin.target[0])  # type: ignore[no-any-return]
    # From the text that was read at the start, which is what the run's identity covers.
    path, function = Path(plugin.target[0]), plugin.target[1]
    name = path.stem if path.stem not in sys.modules else f"_plugin_{path.stem}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    sys.path.insert(0, str(path.parent))
    exec(compile(plugin.source, path, "exec"), vars(module))
    return getattr(module, function)  # type: ignore[no-any-return]


def answers(
    function: Callable[..., Any], instance: Instance, options: Options, **more: Any
) -> Iterator[Any]:
    """What it returns; or for a generator, all that it yields and then returns."""
    parameters = inspect.signature(function).parameters
    takes_all = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    keywords = {
        name: options if name == "options" else getattr(options, name)
        for name in OFFERED
        if name in parameters or takes_all
    }
    answer = function(instance, options.p, **keywords, **more | dict(options.parameters))
    if inspect.isgenerator(answer):
        answer = yield from answer
    yield answer
