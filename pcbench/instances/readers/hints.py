"""Try each hint before it is shown, and say what it gives."""

import shlex
import warnings
from collections.abc import Callable

import numpy as np

from pcbench.errors import InputError, warn
from pcbench.instances.distances.base import Points
from pcbench.instances.distances.network import Network
from pcbench.instances.instance import Instance
from pcbench.instances.readers.doubt import Doubt, Hint
from pcbench.instances.readers.reading import Reading

Load = Callable[[Reading], Instance]
INSIST = Hint("matrix")


def with_hints(load: Load, reading: Reading) -> Instance:
    try:
        instance = load(reading)
    except Doubt as doubt:
        raise InputError(_advised(doubt, load, reading)) from None
    while reading.doubts:
        warn(_advised(reading.doubts.pop(0), load, reading))
    return instance


def _advised(doubt: Doubt, load: Load, reading: Reading) -> str:
    offers, can_insist = [], False
    for hint in dict.fromkeys(doubt.hints):
        try:
            with warnings.catch_warnings(action="ignore"):
                instance = load(changed := reading.following(hint))
        except InputError:
            continue
        if hint == INSIST:
            can_insist = True
        else:
            offers.append(f"{_options(changed)} for {_what_it_gives(instance)}")
    advice = f"give {'; or '.join(offers)}" if offers else doubt.otherwise
    insisting = "--layout matrix says that it is a matrix of distances" * can_insist
    return "; ".join(filter(None, [str(doubt), advice, insisting]))


def _options(reading: Reading) -> str:
    columns = ",".join(f"{role}={header}" for role, header in reading.columns)
    is_plain = all(character.isalnum() or character in "=,#_.-" for character in columns)
    words = ["--layout", reading.layout] if reading.layout else []
    words += ["--columns", columns if is_plain else shlex.quote(columns)] * bool(columns)
    return " ".join(words)


def _what_it_gives(instance: Instance) -> str:
    distances = instance.distances
    if isinstance(distances, Network):
        return f"a network of {distances.node_count:,} nodes"
    if not isinstance(distances, Points):
        return f"{_count(instance.n, 'client')} and {_count(instance.site_count, 'site')}"
    if not distances.is_on_earth:
        return f"{len(distances.site_points):,} points on a plane"
    lat, lon = np.median(distances.site_points, axis=0)
    around = f"{abs(lat):.1f} {'NS'[int(lat < 0)]}, {abs(lon):.1f} {'EW'[int(lon < 0)]}"
    return f"{len(distances.site_points):,} places in degrees, around {around}"


def _count(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
