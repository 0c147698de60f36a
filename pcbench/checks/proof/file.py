"""Read a proof, and check it from end to end."""

import gzip
import json
import math
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from pcbench.arrays import Bools
from pcbench.checks.proof.numbers import BadProof
from pcbench.checks.proof.reductions import reduced_cover
from pcbench.checks.proof.steps import follow
from pcbench.instances.instance import Instance

VERSION = 1


@dataclass(frozen=True)
class Claim:
    """No p centers beat `bound`, if no `budget` columns of `cover` reach all its rows."""

    bound: float
    cover: Bools
    budget: int


def check(path: Path, instance: Instance, problem: str, p: int) -> Claim:
    try:
        claim = _claim(next(steps := lines(path)), instance, problem, p)
        follow(steps, claim.cover, claim.budget)
    except (EOFError, StopIteration):
        raise BadProof("the file is cut off") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise BadProof(f"the file is damaged: {error}") from None
    except OSError as error:
        raise BadProof(f"it cannot be read: {error.strerror}") from None
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
        raise BadProof(f"it is malformed ({type(error).__name__}: {error})") from None
    return claim


def lines(path: Path) -> Iterator[Any]:
    with gzip.open(path) as file:
        yield from map(json.loads, file)


def _claim(head: dict[str, Any], instance: Instance, problem: str, p: int) -> Claim:
    if head["pcbench_proof"] != VERSION:
        raise BadProof(f"it has format version {head['pcbench_proof']}; upgrade pcbench to read it")
    if [head["checksum"], head["problem"], head["p"]] != [instance.checksum, problem, p]:
        raise BadProof("it is about another instance, problem or p")
    if not re.fullmatch(r"inf|[0-9]+(/[0-9]+)?", head["bound"]):
        raise BadProof("its bound is not a whole number, a fraction or inf")
    bound = math.inf if head["bound"] == "inf" else Fraction(head["bound"])
    return Claim(float(bound), *reduced_cover(head, instance, int(p), bound))
