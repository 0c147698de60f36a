"""A user's solver behind the covering question. A cover is checked; a "no" is its word."""

import inspect
import math
import time
from collections.abc import Callable, Iterable
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from pcbench.arrays import Bools
from pcbench.atomic import writing
from pcbench.cover.answer import Answer, Verdict
from pcbench.cover.files import cover_text
from pcbench.cover.solvers import Cover
from pcbench.cover.warm_start import at_the_root
from pcbench.errors import CommandFailed, WrongSolution
from pcbench.runs.options import USERS_SOLVER
from pcbench.runs.spec import Plugin
from pcbench.solvers.tuning import Settings
from pcbench.solving.plugins import function
from pcbench.solving.plugins.program import LOOK_EVERY_SECONDS, Program
from pcbench.solving.plugins.solver_output import Output, read_output
from pcbench.solving.plugins.words import filled, placeholders

_NO_LIMIT_SECONDS = 1e6
_DOUBTING_SECONDS = 0.25  # less than the watchdog's grace


class UsersSolver:
    def __init__(self, plugin: Plugin, folder: Path) -> None:
        self._plugin, self._folder = plugin, folder
        self._function = None if plugin.kind == "cmd" else function.load(plugin)
        self.last_refused: Cover | None = None

    def __call__(self, cover: Cover, settings: Settings) -> Answer:
        covers, budget = cover.reduced.covers, cover.budget
        if self._function is None:
            output = self._run_program(covers, budget, settings)
        else:
            output = _call(self._function, covers, budget, settings)
        answer = _judged(output, covers, budget)
        if answer.verdict is Verdict.NO:
            self.last_refused = cover
        return answer

    def doubt_the_last_no(self) -> None:
        """The bound rests on that one alone, so a short search of our own tries to refute it."""
        if self.last_refused is not None:
            found = at_the_root(self.last_refused, Settings("", _DOUBTING_SECONDS))
            if isinstance(found, Answer) and found.verdict is Verdict.YES:
                raise WrongSolution("the solver said that no cover exists, where one does")

    def _run_program(self, covers: Bools, budget: int, settings: Settings) -> Output:
        deadline, names = time.perf_counter() + settings.seconds, placeholders(self._plugin.target)
        solution = self._folder / "cover.sol"
        solution.unlink(missing_ok=True)
        values = {"solution": solution, "budget": budget, **_limits(settings)}
        values["time_limit"] = max(0.001, min(settings.seconds, _NO_LIMIT_SECONDS))
        for name in (name for name in names if name.startswith("model")):
            values[name] = path = self._folder / f"cover{Path(name).suffix or '.mps'}"
            with writing(path):
                path.write_text(cover_text(covers, path.suffix, budget))
        lines: list[str] = []
        words, may_wait = filled(self._plugin.target, values), math.isfinite(settings.seconds)
        with Program(words, lambda line: bool(lines.append(line)), may_wait) as program:  # type: ignore[func-returns-value]
            while not program.has_ended(LOOK_EVERY_SECONDS):
                if time.perf_counter() > deadline:
                    return Output()
        text = "\n".join(lines)
        if "solution" in names:
            text = solution.read_text(errors="replace") if solution.is_file() else ""
        if (output := read_output(text, covers.shape[1])) is None:
            program.check_status()  # only now, as solvers use it to say how they ended
            said = f"; it wrote {text.strip()[:60]!r}" * bool(text.strip())
            raise CommandFailed(f"{program.name} gave no cover, `infeasible` or `unknown`{said}")
        return output


def _limits(settings: Settings) -> dict[str, Any]:
    seconds = settings.seconds if math.isfinite(settings.seconds) else None
    return {"time_limit": seconds, "seed": settings.seed, "threads": settings.threads}


def _call(solve: Callable[..., Any], covers: Bools, budget: int, settings: Settings) -> Output:
    named = inspect.signature(solve).parameters
    keywords = {name: value for name, value in _limits(settings).items() if name in named}
    said = solve(covers.copy(), budget, **keywords)
    if said is None or said is False or said is np.False_:
        return Output(is_infeasible=said is not None)
    columns = list(said) if isinstance(said, Iterable) else [said]
    if len(columns) == covers.shape[1] and np.array(columns).dtype == bool:
        return Output(np.flatnonzero(columns).tolist())
    if not all(isinstance(each, Integral) and not isinstance(each, bool) for each in columns):
        raise WrongSolution(f"the solver must return columns, False or None, not {said!r:.60}")
    return Output(list(map(int, columns)))


def _judged(output: Output, covers: Bools, budget: int) -> Answer:
    if output.columns is None:
        return Answer(Verdict.NO if output.is_infeasible else Verdict.UNKNOWN, by=USERS_SOLVER)
    if not all(0 <= column < covers.shape[1] for column in output.columns):
        raise WrongSolution(f"the solver names a column that is not one of the {covers.shape[1]}")
    sites = np.unique(np.array(output.columns, np.int64))
    left_out = int((~covers[:, sites].any(axis=1)).sum())
    if not left_out and len(sites) <= budget:
        return Answer(Verdict.YES, sites, by=USERS_SOLVER)
    if not left_out and output.is_least:
        return Answer(Verdict.NO, by=USERS_SOLVER)
    if output.may_be_unfinished:
        return Answer(Verdict.UNKNOWN, by=USERS_SOLVER)
    if left_out:
        raise WrongSolution(f"the solver's cover leaves out {left_out} of {len(covers)} clients")
    raise WrongSolution(f"the solver's cover has {len(sites)} sites, and the budget is {budget}")
