"""Brackets over the distinct costs, with the covering question."""

from pcbench.cover.answer import Answer, Verdict
from pcbench.cover.bits import pack
from pcbench.cover.models import CoverMethod, plain_set_cover, set_cover
from pcbench.cover.solvers import Cover, CoverSolver, directly
from pcbench.problems.center.task import Task
from pcbench.search.bracket import Bracket, Question
from pcbench.search.question import CoverQuestion, solver_for
from pcbench.solvers.tuning import Settings


def bracket(task: Task, model: CoverMethod) -> Bracket:
    """For an integer model, which the run's solver decides."""
    question = _question(task, model.__name__, solver_for(task.run, model))
    return Bracket(task.run, task.radii(), question)


def is_guided(task: Task) -> bool:
    """Whether a set cover minimises sum(y), which is our addition."""
    return task.run.options.parameters.get("objective") != "paper"


def set_cover_bracket(task: Task) -> Bracket:
    return bracket(task, set_cover if is_guided(task) else plain_set_cover)


def lp_bracket(task: Task) -> Bracket:
    from pcbench.cover.fractional import fractional_cover, glop_cover

    is_ours = task.run.options.parameters.get("lp") != "glop"
    return bounding_bracket(task, fractional_cover if is_ours else glop_cover)


def bounding_bracket(task: Task, method: CoverMethod) -> Bracket:
    """For an LP or a heuristic, which is the same on every solver."""
    return Bracket(task.run, task.radii(), _question(task, method.__name__, directly(method)))


def warm_start_alone(task: Task) -> Question:
    """For the models that hold several radii: what --warm-start settles at one of them."""
    from pcbench.cover.warm_start import at_the_root

    def solver(cover: Cover, settings: Settings) -> Answer:
        found = at_the_root(cover, settings)
        return found if isinstance(found, Answer) else Answer(Verdict.NOT_FOUND)

    return _question(task, "swaps", solver)


def _question(task: Task, name: str, solver: CoverSolver) -> Question:
    question = CoverQuestion(task.run, name, solver, task.costs.shape[1], task.p, task.offer)
    return lambda radius: question.ask(radius, pack(task.costs.matrix <= radius))
