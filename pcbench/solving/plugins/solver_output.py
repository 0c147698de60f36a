"""What a solver that is a program has written about a cover. A "no" must be spelt out."""

import re
from typing import NamedTuple

from pcbench.errors import WrongSolution
from pcbench.instances.readers.numbers import NUMBER

# Only as the status: HiGHS also calls an unfinished point "Infeasible", further down.
_NO = re.compile(
    r"(model status\s+|solution status:\s*)?(integer )?infeasible[^\S\n]*(-.*)?$"
    r"|s unsatisfiable$",
    re.IGNORECASE | re.MULTILINE,
)
_DONT_KNOW = re.compile(r"unknown|limit|stopped|no solution", re.IGNORECASE)
_VALUE = re.compile(rf"\by([0-9]{{1,9}})[^\S\n]+({NUMBER.pattern})", NUMBER.flags)


class Output(NamedTuple):
    columns: list[int] | None = None
    is_infeasible: bool = False
    is_least: bool = False
    """A MaxSAT solver's word that no smaller cover exists."""
    may_be_unfinished: bool = False


def read_output(text: str, site_count: int) -> Output | None:
    """None if it says nothing at all."""
    text = re.sub(r"(?m)^[co](\s.*)?$", "", text).strip()  # a MaxSAT solver's log
    if _NO.match(text):
        return Output(is_infeasible=True)
    gave_up = bool(_DONT_KNOW.search(text[:200]))
    if values := _VALUE.findall(text):
        first = {int(found[0]): float(found[1]) for found in reversed(values)}  # duals come later
        columns = [number - 1 for number, value in first.items() if value > 0.5]
        return Output(columns, may_be_unfinished=gave_up)
    if words := " ".join(re.findall(r"(?m)^v\s+(.*)$", text)).split():
        is_least = bool(re.search(r"(?m)^s OPTIMUM FOUND", text))
        return Output(_true_ones(words, site_count), is_least=is_least, may_be_unfinished=True)
    if re.fullmatch(r"[0-9][0-9,\s]*", text):
        return Output([int(word[:18]) - 1 for word in text.replace(",", " ").split()])
    return Output() if gave_up else None


def _true_ones(words: list[str], site_count: int) -> list[int]:
    """From a string of 0 and 1, or from literals."""
    if len(words) == 1 and len(words[0]) == site_count and not words[0].strip("01"):
        return [column for column, digit in enumerate(words[0]) if digit == "1"]
    if not all(re.fullmatch(r"-?[0-9]{1,18}", word) for word in words):
        raise WrongSolution("the solver's line `v` holds neither literals nor 0s and 1s")
    return [int(word) - 1 for word in words if int(word) > 0]
