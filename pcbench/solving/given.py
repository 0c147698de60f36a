"""What a set of centers that the user gives is worth."""

import re
from collections.abc import Sequence

from pcbench.errors import InputError, WrongSolution
from pcbench.instances.instance import Instance
from pcbench.instances.readers.reading import Reading
from pcbench.instances.side_files.joining import refuse_row_numbers
from pcbench.instances.site_lists import SiteLists
from pcbench.runs.options import Options
from pcbench.solving import registry
from pcbench.solving.plugins.answer import is_by_centers_alone, read_answer
from pcbench.solving.settling import check_problem


def sites_in(text: str, instance: Instance, reading: Reading, from_zero: bool = False) -> list[int]:
    """Return the sites that a text lists, as labels or as a Python or JSON list of them."""
    listed = re.fullmatch(r"\s*[\[({](.*)[\])}]\s*", text, re.DOTALL)
    if listed and text.strip() not in (instance.site_labels or ()):
        text = re.sub(r"(^|,\s*)'([^']*)'", r'\1"\2"', listed[1])
    if not from_zero:
        refuse_row_numbers(text.replace(",", " ").split(), reading)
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
