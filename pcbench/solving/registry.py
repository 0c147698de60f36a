"""Find problems and algorithms by name."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from pcbench.errors import InputError, did_you_mean
from pcbench.problems.absolute.methods import ABSOLUTE
from pcbench.problems.capacitated.methods import CAPACITATED
from pcbench.problems.capacitated_median.methods import CAPACITATED_MEDIAN
from pcbench.problems.center.methods import CENTER
from pcbench.problems.cover.methods import COVER
from pcbench.problems.max_cover.methods import MAX_COVER
from pcbench.problems.median.methods import MEDIAN, MULTI_LOCATION, MULTI_MEDIAN, SIMPLE_LOCATION
from pcbench.problems.robust.methods import ROBUST
from pcbench.runs.options import (
    SOLVERS,
    VARIANT_DEFAULTS,
    Options,
    is_users_solver,
)
from pcbench.runs.route import Route, choose_route
from pcbench.runs.spec import Algorithm, Problem, UsersCode

if TYPE_CHECKING:
    from pcbench.instances.instance import Instance
    from pcbench.runs.events import Solution

PROBLEMS: dict[str, Problem] = {
    "center": CENTER,
    "absolute": ABSOLUTE,
    "capacitated": CAPACITATED,
    "capacitated-median": CAPACITATED_MEDIAN,
    "robust": ROBUST,
    "median": MEDIAN,
    "multi-median": MULTI_MEDIAN,
    "simple-location": SIMPLE_LOCATION,
    "multi-location": MULTI_LOCATION,
    "cover": COVER,
    "max-cover": MAX_COVER,
}
_WITH = " with "


def problem(name: str) -> Problem:
    """By its own name, or by what `name_of` gives."""
    name, is_general, _ = name.partition(_WITH)
    if name not in PROBLEMS:
        raise InputError(f"there is no problem {name!r}; choose from {', '.join(PROBLEMS)}")
    return (is_general and PROBLEMS[name].general) or PROBLEMS[name]


def name_of(options: Options | Mapping[str, Any]) -> str:
    """Such as `center`, or for its general form `center with --share`."""
    given = vars(options) if isinstance(options, Options) else options
    own = problem(name := str(given.get("problem", "center")))
    more = (
        [each for each in own.general.variants if each not in own.variants] if own.general else []
    )
    flags = [flag(each) for each in more if is_given(given, each)]
    return f"{name}{_WITH}{' and '.join(flags)}" if flags else name


def problem_of(options: Options | Mapping[str, Any]) -> Problem:
    return problem(name_of(options))


def is_given(options: Mapping[str, Any], variant: str) -> bool:
    return bool(options.get(variant, VARIANT_DEFAULTS[variant]) != VARIANT_DEFAULTS[variant])


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def algorithm(problem_name: str, name: str) -> Algorithm:
    known = problem(problem_name).algorithms
    if name in known:
        return known[name]
    from pcbench.solving.plugins.find import find, installed

    if (found := find(name)) is None:
        names = [*known, *installed()]
        raise InputError(
            f"there is no algorithm {name!r} for {problem_name}{did_you_mean(name, names)}; "
            f"choose from {', '.join(names)}, or give FILE.py:FUNCTION, cmd:COMMAND or exec:COMMAND"
        )
    return found


def users_code(options: Options) -> UsersCode:
    solver = None
    if options.solver and is_users_solver(options.solver):
        from pcbench.solving.plugins.find import find_solver

        solver = find_solver(options.solver)
    return UsersCode(algorithm(name_of(options), options.algorithm).plugin, solver)


def load(problem_name: str, code: str) -> Any:
    module, function = code.split(":")
    return getattr(import_module(f"{problem(problem_name).package}.{module}"), function)


def evaluator(options: Options) -> Callable[["Instance", Options, "Solution"], float]:
    return load(name_of(options), "evaluate:evaluate")  # type: ignore[no-any-return]


def code_of(options: Options) -> str:
    method = algorithm(name_of(options), options.algorithm)
    return (options.solver in SOLVERS and method.dense_on_or_tools) or method.code


def route_of(instance: "Instance", options: Options) -> Route:
    method = algorithm(name_of(options), options.algorithm)
    return choose_route(instance, options, method.routes if code_of(options) == method.code else ())
