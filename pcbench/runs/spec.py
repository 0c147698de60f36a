"""How a problem and an algorithm describe themselves. Code is named, not imported, because
importing it loads solvers and kernels."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from pcbench.runs.options import SOLVERS, Parameter, is_users_solver
from pcbench.runs.route import Route

WITHOUT_LISTS = Route.DENSE, Route.MATRIX, Route.ROWS
ON_LISTS = *WITHOUT_LISTS, Route.INDEX
AS_CENTER = *WITHOUT_LISTS, Route.SAMPLED
ALL_ROUTES = tuple(Route)
BY_SIZE = -1
"""The default of a whole-number setting that the algorithm takes from the instance's size."""


@dataclass(frozen=True)
class Setting:
    """A parameter of one algorithm, given as `--set NAME=VALUE`."""

    default: Parameter
    meaning: str
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plugin:
    """A user's algorithm or solver, with all that a worker needs to run it."""

    kind: Literal["file", "entry point", "exec", "cmd"]
    target: tuple[str, ...]
    """The path and the function, the entry point's value, or the command's words."""
    fingerprint: str
    """Changes with the code, so that an edited plug-in is run again."""
    source: bytes = b""
    keywords: frozenset[str] | None = None
    """The settings that it takes, if they are known."""
    services: frozenset[str] = frozenset()
    """Which of the arguments `covering` and `solver` its function has."""

    def services_for(self, settings: Mapping[str, Parameter]) -> frozenset[str]:
        """Return the services that it gets. A setting of the same name takes one's place."""
        return self.services.difference(settings)


@dataclass(frozen=True)
class UsersCode:
    """What a run has of it. Each such pair gets a process of its own."""

    algorithm: Plugin | None = None
    solver: Plugin | None = None

    @property
    def fingerprints(self) -> list[str]:
        return [each.fingerprint for each in (self.algorithm, self.solver) if each]

    def __bool__(self) -> bool:
        return bool(self.algorithm or self.solver)


NONE_OF_USERS = UsersCode()


@dataclass(frozen=True)
class Algorithm:
    code: str
    """`module:function`, below the problem's package. The function takes the problem's task."""
    summary: str
    solvers: tuple[str, ...] = SOLVERS
    """The first is the default. Empty when it calls no integer solver."""
    routes: tuple[Route, ...] = (Route.DENSE,)
    settings: Mapping[str, Setting] = field(default_factory=dict)
    splitting_solver: str | None = None
    """The default solver where demand may be split, if that differs."""
    plugin: Plugin | None = None
    warm_starts: bool = False
    """Whether --warm-start changes it."""
    takes_users_solver: bool = False
    """Whether all that it asks of its solver are covers."""
    dense_on_or_tools: str | None = None
    """The code that takes its place, on the whole matrix, with a solver of OR-Tools."""

    def can_use(self, solver: str) -> bool:
        return solver in self.solvers or (self.takes_users_solver and is_users_solver(solver))

    @property
    def setting_names(self) -> frozenset[str] | None:
        """None for a plug-in that may take any."""
        return frozenset(self.settings) if self.plugin is None else self.plugin.keywords


@dataclass(frozen=True)
class Problem:
    package: str
    """Holds `task.prepare(instance, run)` and `evaluate.evaluate(instance, options, solution)`."""
    algorithms: Mapping[str, Algorithm]
    variants: tuple[str, ...] = ()
    """Which options of `VARIANT_DEFAULTS` it has."""
    requirements: str | None = None
    """`module:function` that refuses an instance or options which the problem cannot take."""
    back_up: str | None = None
    """Where --proof is offered: `module:function` that finds a proof of a run's lower bound."""
    describe: str | None = None
    """`module:function` from the instance, options, solution and objective to details."""
    reads: Mapping[str, str] = field(default_factory=dict)
    """The fields of an instance that it uses, beside the weights; each with the option that it
    needs for that, if any."""
    assigns: bool = False
    """Whether a solution says who is served from where, as the nearest center need not be best."""
    is_sum: bool = False
    """Whether the objective adds the clients' costs up."""
    no_solution: str | None = None
    """`module:function` from the instance and options to an evident reason that there is none."""
    tidy: str | None = None
    """`module:function` that makes our methods' solution a better plan of the same worth."""
    general: "Problem | None" = None
    """The problem that it becomes when one of that problem's variants is given."""
