"""What a set of centers that the user gives is worth."""

from collections.abc import Sequence

from pcbench.errors import InputError, WrongSolution
from pcbench.instances.instance import Instance
from pcbench.instances.site_lists import SiteLists
from pcbench.runs.options import Options
from pcbench.solving import registry
from pcbench.solving.plugins.answer import is_by_centers_alone, read_answer
from pcbench.solving.settling import check_problem


def sites_in(text: str, instance: Instance, from_zero: bool = False) -> list[int]:
    numbers = range(instance.site_count + 1)
    lists = SiteLists(numbers[:-1] if from_zero else instance.site_labels or numbers[1:])
    sites = []
    for number, line in enumerate(text.splitlines(), start=1):
        try:
            sites += lists.read(line)
        except KeyError as error:
            label = error.args[0][:60]
            hint = "; if the sites count from 0, give --from-zero" * (label == "0")
            raise InputError(f"line {number}: there is no site {label!r}{hint}") from None
    if not sites:
        raise InputError("it lists no site")
    return list(dict.fromkeys(sites))


def worth(instance: Instance, options: Options, sites: Sequence[int]) -> float:
    if not is_by_centers_alone(options.problem):
        raise InputError(f"a list of centers is no whole solution of the {options.problem} problem")
    check_problem(instance, options)
    try:
        solution = read_answer(sites, options.problem).solution
        assert solution is not None
        return registry.evaluator(options)(instance, options, solution)
    except WrongSolution as objection:
        raise InputError(str(objection)) from None
