"""Find problems and algorithms by name, and refuse what they cannot do."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from pcbench.errors import InputError, did_you_mean, warn
from pcbench.instances.names import ATTRIBUTES
from pcbench.problems.absolute.methods import ABSOLUTE
from pcbench.problems.capacitated.methods import CAPACITATED
from pcbench.problems.center.methods import CENTER
from pcbench.problems.cover.methods import COVER
from pcbench.problems.max_cover.methods import MAX_COVER
from pcbench.problems.median.methods import MEDIAN, MULTI_MEDIAN
from pcbench.problems.robust.methods import ROBUST
from pcbench.runs.options import (
    BUILT_IN,
    SOLVERS,
    VARIANT_DEFAULTS,
    Options,
    Parameter,
    is_users_solver,
)
from pcbench.runs.route import Route, choose_route
from pcbench.runs.spec import Algorithm, Plugin, Problem, Setting, UsersCode

if TYPE_CHECKING:
    from pcbench.instances.instance import Instance
    from pcbench.runs.events import Solution

PROBLEMS: dict[str, Problem] = {
    "center": CENTER,
    "absolute": ABSOLUTE,
    "capacitated": CAPACITATED,
    "robust": ROBUST,
    "median": MEDIAN,
    "multi-median": MULTI_MEDIAN,
    "cover": COVER,
    "max-cover": MAX_COVER,
}
_READ_BY_FEW_PROBLEMS = (
    ("demand", "demands", ("capacitated", "max-cover")),
    ("capacity", "capacities", ("capacitated",)),
    ("deviation", "deviations", ("robust",)),
)


def problem(name: str) -> Problem:
    if name not in PROBLEMS:
        raise InputError(f"there is no problem {name!r}; choose from {', '.join(PROBLEMS)}")
    return PROBLEMS[name]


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
    return UsersCode(algorithm(options.problem, options.algorithm).plugin, solver)


def load(problem_name: str, code: str) -> Any:
    module, function = code.split(":")
    return getattr(import_module(f"{problem(problem_name).package}.{module}"), function)


def evaluator(options: Options) -> Callable[["Instance", Options, "Solution"], float]:
    return load(options.problem, "evaluate:evaluate")  # type: ignore[no-any-return]


def code_of(options: Options) -> str:
    method = algorithm(options.problem, options.algorithm)
    return (options.solver in SOLVERS and method.dense_on_or_tools) or method.code


def route_of(instance: "Instance", options: Options) -> Route:
    method = algorithm(options.problem, options.algorithm)
    return choose_route(instance, options, method.routes if code_of(options) == method.code else ())


def settle(instance: "Instance", options: Options) -> Options:
    """The options with the algorithm's defaults filled in, if it can run on this instance."""
    from pcbench.limits import matrix_shortfall

    name = options.algorithm
    method = algorithm(options.problem, name)
    check_problem(instance, options)
    solver = _solver(options, method)
    is_dense = route_of(instance, replace(options, solver=solver)) is Route.DENSE
    if is_dense and (shortfall := matrix_shortfall(*instance.distances.shape)):
        raise InputError(
            f"{name} needs the full {instance.n:,} x {instance.site_count:,} distance matrix, "
            f"which takes {shortfall}; `auto` works without it, on its default solver"
        )
    offered = method.setting_names
    if offered is not None and (unknown := options.parameters.keys() - offered):
        listed = ", ".join(sorted(offered)) or "none"
        raise InputError(f"{name} has no setting {min(unknown)!r}; its settings: {listed}")
    parameters = {
        key: _converted(key, options.parameters.get(key, setting.default), setting)
        for key, setting in method.settings.items()
    }
    if method.plugin is not None:
        convert = str if method.plugin.kind == "cmd" else _as_it_looks  # `007` stays as it is
        parameters = {key: convert(value) for key, value in options.parameters.items()}
    if options.proof and solver != BUILT_IN and solver:
        hint = (
            "give --solver built-in"
            if BUILT_IN in method.solvers
            else f"{name} runs on nothing else"
        )
        raise InputError(f"--proof keeps no proof from {solver}; {hint}")
    warm = (
        bool(options.warm_start)
        and (method.warm_starts or bool(method.plugin))
        and solver != BUILT_IN
    )
    settled = replace(options, solver=solver, parameters=parameters, warm_start=warm)
    if method.plugin is not None:
        _check_plugin(method.plugin, instance, settled)
    if method.plugin is None or method.plugin.kind != "cmd":
        return replace(settled, answer=None, from_zero=False)
    return settled


def _check_plugin(plugin: Plugin, instance: "Instance", options: Options) -> None:
    if plugin.kind == "cmd":
        from pcbench.solving.plugins.cmd import check_program

        check_program(plugin, instance, options)
    if plugin.asks_covers and options.problem != "center":
        raise InputError("the argument `covering` is for --problem center")


def check_problem(instance: "Instance", options: Options) -> None:
    own = problem(options.problem)
    for name, default in VARIANT_DEFAULTS.items():
        if getattr(options, name) != default and name not in own.variants:
            owner = " or ".join(key for key, each in PROBLEMS.items() if name in each.variants)
            raise InputError(f"--{name.replace('_', '-')} is for --problem {owner}")
    if options.proof and own.back_up is None:
        offered = " and ".join(name for name, each in PROBLEMS.items() if each.back_up)
        raise InputError(f"--proof is for the {offered} problems")
    if instance.other_types and options.problem != "multi-median":
        raise InputError("a matrix for each type of facility is for --problem multi-median")
    if own.requirements is not None:
        load(options.problem, own.requirements)(instance, options)
    if options.p and instance.open_sites and len(instance.open_sites) > options.p:
        raise InputError(f"{len(instance.open_sites)} sites are open, and p is only {options.p}")


def warn_of_ignored(instance: "Instance", problem_name: str) -> None:
    """Of a user's columns that would change the answer to another problem."""
    weights = None if instance.weights is None else instance.weights.tobytes()
    for role, field, owners in _READ_BY_FEW_PROBLEMS if instance.reading else ():
        values = getattr(instance, field)
        if values is not None and problem_name not in owners and values.tobytes() != weights:
            hint = "; --columns weight=demand would multiply each distance by it" * (
                role == "demand"
            )
            users = " and ".join(owners)
            warn(f"{role} is not used by --problem {problem_name}, only by {users}{hint}")
    costs = instance.setup_costs if instance.reading else None
    if problem_name in ("cover", "max-cover") and costs is not None and costs.min() < costs.max():
        warn(f"setup_cost is not used by --problem {problem_name}, which counts the centers")


def reading_for(instance: "Instance", problem_name: str) -> str | None:
    """How the files were read, and which of their columns this problem leaves unused."""
    owners = {field: own for _, field, own in _READ_BY_FEW_PROBLEMS} | {"weights": PROBLEMS}
    unused = [
        role
        for role, field in ATTRIBUTES.items()
        if getattr(instance, field) is not None and problem_name not in owners.get(field, ())
    ]
    if not (instance.reading and unused):
        return instance.reading
    told = instance.reading.removesuffix("; unused: nothing")
    return f"{told}; unused by --problem {problem_name}: {', '.join(unused)}"


def _solver(options: Options, method: Algorithm) -> str | None:
    if not method.solvers:
        return None
    if options.solver is None:
        splitting = options.allocation == "multiple" and method.splitting_solver
        return splitting or method.solvers[0]
    if not method.can_use(options.solver):
        choices = " or ".join(method.solvers)
        raise InputError(f"{options.algorithm} cannot use {options.solver}; choose {choices}")
    return options.solver


def _as_it_looks(value: Parameter) -> Parameter:
    """For a plug-in, whose settings have no declared type."""
    for kind in (int, float) if isinstance(value, str) else ():
        with suppress(ValueError, OverflowError):
            if math.isfinite(number := kind(value)):
                return number
    return value


def _converted(name: str, value: Parameter, setting: Setting) -> Parameter:
    if setting.choices:
        if value not in setting.choices:
            raise InputError(f"{name} must be one of {', '.join(setting.choices)}, not {value!r}")
        return value
    if value == setting.default:
        return setting.default
    kind = type(setting.default)
    try:
        number: float = kind(str(value))  # type: ignore[assignment]
    except ValueError:
        number = -1
    if not 0 <= number < math.inf:
        whole = "whole " if kind is int else ""
        raise InputError(f"{name} must be a {whole}number from 0 up, not {value!r}")
    return number
