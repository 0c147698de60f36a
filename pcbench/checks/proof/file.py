"""Read a proof, and check it from end to end."""

import gzip
import json
import math
import re
import zlib
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice
from pathlib import Path
from typing import Any

from pcbench.arrays import Bools
from pcbench.checks.proof.numbers import BadProof, whole_numbers
from pcbench.checks.proof.reach import RowsOnDemand, free_centers
from pcbench.checks.proof.reductions import reduced_cover
from pcbench.checks.proof.steps import follow
from pcbench.checks.proof.weights import outweigh
from pcbench.instances.instance import Instance
from pcbench.limits import check_memory

VERSION = 1


def check(path: Path, instance: Instance, problem: str, p: int) -> float:
    """Returns the bound that it proves."""
    try:
        head = next(steps := lines(path))
        bound = _bound(head, instance, problem, p)
        first = list(islice(steps, 2))
        if _is_weights_alone(head, first):
            _, _, rows, weights = first[0]
            clients = whole_numbers(head["clients"], instance.n)
            clients = clients[whole_numbers(rows, len(clients))]
            if not outweigh(instance, p, float(bound), clients, weights):
                raise BadProof("line 2: the multipliers do not refute the node")
        else:
            follow(chain(first, steps), *reduced_cover(head, instance, p, bound))
    except (EOFError, StopIteration):
        raise BadProof("the file is cut off") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise BadProof(f"the file is damaged: {error}") from None
    except OSError as error:
        raise BadProof(f"it cannot be read: {error.strerror}") from None
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
        raise BadProof(f"it is malformed ({type(error).__name__}: {error})") from None
    return float(bound)


def cover_of(
    path: Path, instance: Instance, problem: str, p: int
) -> tuple[Bools | RowsOnDemand, int]:
    """The reduced cover of a proof that has been checked, and its budget."""
    head, *first = islice(lines(path), 3)
    bound = _bound(head, instance, problem, p)
    if _is_weights_alone(head, first):
        clients = whole_numbers(head["clients"], instance.n)
        return RowsOnDemand(instance, clients, float(bound)), free_centers(instance, p)
    check_memory(3 * len(head["clients"]) * instance.site_count, f"the cover of {path.name}")
    return reduced_cover(head, instance, p, bound)


def _is_weights_alone(head: dict[str, Any], first_steps: list[Any]) -> bool:
    """Such a proof may name very many clients, and names no column."""
    is_unreduced = head["columns"] is None and head["lone_clients"] == []
    is_one_leaf = [step[:2] for step in first_steps] == [["leaf", 0]]
    return head["problem"] == "center" and is_unreduced and is_one_leaf


def lines(path: Path) -> Iterator[Any]:
    with gzip.open(path) as file:
        yield from map(json.loads, file)


def _bound(head: dict[str, Any], instance: Instance, problem: str, p: int) -> Fraction | float:
    if head["pcbench_proof"] != VERSION:
        raise BadProof(f"it has format version {head['pcbench_proof']}; upgrade pcbench to read it")
    if [head["checksum"], head["problem"], head["p"]] != [instance.checksum, problem, p]:
        raise BadProof("it is about another instance, problem or p")
    if not re.fullmatch(r"inf|[0-9]+(/[0-9]+)?", head["bound"]):
        raise BadProof("its bound is not a whole number, a fraction or inf")
    return math.inf if head["bound"] == "inf" else Fraction(head["bound"])
