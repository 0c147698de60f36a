"""Fill in an algorithm's defaults, and refuse what it or its problem cannot do."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from pcbench.errors import InputError
from pcbench.runs.options import BUILT_IN, SEVERAL_TYPES, VARIANT_DEFAULTS, Options, Parameter
from pcbench.runs.route import Route
from pcbench.runs.spec import Algorithm, Plugin, Setting
from pcbench.solving.registry import (
    PROBLEMS,
    algorithm,
    flag,
    is_given,
    load,
    name_of,
    problem_of,
    route_of,
)

if TYPE_CHECKING:
    from pcbench.instances.instance import Instance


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
    if options.split and not has_long_proofs(replace(options, solver=solver)):
        raise InputError(
            "--split is for auto on its own solver, and the plain center, cover or absolute problem"
        )
    warm = (
        bool(options.warm_start)
        and (method.warm_starts or bool(method.plugin))
        and solver != BUILT_IN
    )
    settled = replace(options, solver=solver, parameters=parameters, warm_start=warm)
    if method.plugin is not None:
        _check_plugin(method.plugin, instance, settled)
    if method.plugin is None or method.plugin.kind != "cmd":
        return replace(settled, answer=None, from_zero=False, from_one=False)
    return settled


def has_long_proofs(options: Options) -> bool:
    """Return whether a run with these settled options can save its proof, and split it."""
    is_ours = options.algorithm == "auto" and options.solver == BUILT_IN
    return is_ours and name_of(options) in ("center", "cover", "absolute")


def _check_plugin(plugin: Plugin, instance: "Instance", options: Options) -> None:
    if plugin.kind == "cmd":
        from pcbench.solving.plugins.cmd import check_program

        check_program(plugin, instance, options)
    if "covering" in plugin.services_for(options.parameters) and name_of(options) != "center":
        raise InputError("the argument `covering` is for --problem center, in its plain form")


def check_problem(instance: "Instance", options: Options) -> None:
    own = problem_of(options)
    for name in VARIANT_DEFAULTS:
        if is_given(vars(options), name) and name not in own.variants:
            owners = (
                key for key, each in PROBLEMS.items() if name in (each.general or each).variants
            )
            raise InputError(f"{flag(name)} is for --problem {' or '.join(owners)}")
    if options.proof and own.back_up is None:
        offered = " and ".join(name for name, each in PROBLEMS.items() if each.back_up)
        raise InputError(f"--proof is for the {offered} problems, not for {name_of(options)}")
    if instance.other_types and options.problem not in SEVERAL_TYPES:
        problems = " or ".join(SEVERAL_TYPES)
        raise InputError(f"a matrix for each type of facility is for --problem {problems}")
    if own.requirements is not None:
        load(name_of(options), own.requirements)(instance, options)
    if options.p and instance.open_sites and len(instance.open_sites) > options.p:
        raise InputError(f"{len(instance.open_sites)} sites are open, and p is only {options.p}")


def _solver(options: Options, method: Algorithm) -> str | None:
    if not method.solvers or (method.plugin and not method.plugin.services_for(options.parameters)):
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
