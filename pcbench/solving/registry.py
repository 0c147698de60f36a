"""Find problems and algorithms by name, and refuse what they cannot do."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from pcbench.errors import InputError, did_you_mean, warn
from pcbench.instances.names import ATTRIBUTES
from pcbench.problems.absolute.methods import ABSOLUTE
from pcbench.problems.capacitated.methods import CAPACITATED
from pcbench.problems.capacitated_median.methods import CAPACITATED_MEDIAN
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
    "capacitated-median": CAPACITATED_MEDIAN,
    "robust": ROBUST,
    "median": MEDIAN,
    "multi-median": MULTI_MEDIAN,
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
    flags = [_flag(each) for each in more if _is_given(given, each)]
    return f"{name}{_WITH}{' and '.join(flags)}" if flags else name


def problem_of(options: Options | Mapping[str, Any]) -> Problem:
    return problem(name_of(options))


def _is_given(options: Mapping[str, Any], variant: str) -> bool:
    return bool(options.get(variant, VARIANT_DEFAULTS[variant]) != VARIANT_DEFAULTS[variant])


def _flag(name: str) -> str:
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


def settle(instance: "Instance", options: Options) -> Options:
    """The options with the algorithm's defaults filled in, if it can run on this instance."""
    from pcbench.limits import matrix_shortfall

    name = options.algorithm
    method = algorithm(name_of(options), name)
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
    if plugin.asks_covers and name_of(options) != "center":
        raise InputError("the argument `covering` is for --problem center, in its plain form")


def check_problem(instance: "Instance", options: Options) -> None:
    own = problem_of(options)
    for name in VARIANT_DEFAULTS:
        if _is_given(vars(options), name) and name not in own.variants:
            owners = (
                key for key, each in PROBLEMS.items() if name in (each.general or each).variants
            )
            raise InputError(f"{_flag(name)} is for --problem {' or '.join(owners)}")
    if options.proof and own.back_up is None:
        offered = " and ".join(name for name, each in PROBLEMS.items() if each.back_up)
        raise InputError(f"--proof is for the {offered} problems, not for {name_of(options)}")
    if instance.other_types and options.problem != "multi-median":
        raise InputError("a matrix for each type of facility is for --problem multi-median")
    if own.requirements is not None:
        load(name_of(options), own.requirements)(instance, options)
    if options.p and instance.open_sites and len(instance.open_sites) > options.p:
        raise InputError(f"{len(instance.open_sites)} sites are open, and p is only {options.p}")


def unused_roles(instance: "Instance", options: Options) -> list[str]:
    """The instance's columns that this question does not read."""
    reads = {"weights": "", **problem(options.problem).reads}
    used = [name for name, by in reads.items() if not by or _is_given(vars(options), by)]
    own = (role for role, name in ATTRIBUTES.items() if getattr(instance, name) is not None)
    return [role for role in own if ATTRIBUTES[role] not in used]


def warn_of_ignored(instance: "Instance", options: Options) -> None:
    """Of a user's columns that would change the answer to another question."""
    name, reads = options.problem, problem(options.problem).reads
    weights = None if instance.weights is None else instance.weights.tobytes()
    for role in unused_roles(instance, options) if instance.reading else ():
        values = getattr(instance, field := ATTRIBUTES[role])
        if field in reads and field == "setup_costs":
            if values.min() < values.max():
                flag = _flag(reads[field]) + " cost" * (reads[field] == "minimise")
                warn(
                    f"{role} is not used by --problem {name}, which counts the centers; see {flag}"
                )
        elif role in ("demand", "capacity", "deviation") and values.tobytes() != weights:
            users = [key for key, each in PROBLEMS.items() if each.reads.get(field) == ""]
            users += [_flag(reads[field])] if field in reads else []
            hint = "; --columns weight=demand would multiply each distance by it" * (
                role == "demand"
            )
            warn(f"{role} is not used by --problem {name}, only by {', '.join(users)}{hint}")
    counts_demand = name == "max-cover" or options.share is not None
    if counts_demand and weights and instance.demands is None:
        warn(
            "a weight multiplies the client's distance, which is seldom meant here: without a "
            "demand each client counts as 1. To count people, give that column as the demand"
        )


def reading_for(instance: "Instance", options: Options) -> str | None:
    """How the files were read, and which of their columns this question leaves unused."""
    if not (instance.reading and (unused := unused_roles(instance, options))):
        return instance.reading
    told = instance.reading.removesuffix("; unused: nothing")
    return f"{told}; unused by --problem {options.problem}: {', '.join(unused)}"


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
