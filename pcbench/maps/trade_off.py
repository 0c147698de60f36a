"""What more centers, or a longer radius, would buy."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pcbench.bench.record import Record, given_text, method_of, question_of, single_p
from pcbench.checks.faults import found
from pcbench.output.figures import new_figure, series_style
from pcbench.output.names import file_stem
from pcbench.output.table import show
from pcbench.solving import registry
from pcbench.solving.plugins.words import short_name


def trade_offs(records: Sequence[Record], only: str = "") -> Iterator[tuple[str, Figure]]:
    """A figure, with a name for its file, for each set of runs that differ in p or the radius."""
    groups = defaultdict(list)
    for record in records:
        if (
            record["objective"] is not None
            and "imported" not in record
            and not isinstance(record["p"], list)
        ):
            rest = record | {"p": None, "options": record.get("options", {}) | {"radius": None}}
            groups[question_of(rest), json.dumps(method_of(record))].append(record)
    uses = Counter[str]()
    for own in groups.values():
        algorithm = file_stem(own[0]["algorithm"].rpartition("/")[2])
        stem = f"{file_stem(own[0]['instance'])}-trade-off-{algorithm}"
        if (
            len({(each["p"], each.get("radius")) for each in own}) > 1
            and only.lower() in stem.lower()
        ):
            uses[stem.lower()] += 1
            yield stem + f"-{uses[stem.lower()]}" * (uses[stem.lower()] > 1), _figure(own)


def _figure(records: list[Record]) -> Figure:
    first = records[0]
    along = "p" if len({each["p"] for each in records}) > 1 else "radius"
    beside = "radius" if along == "p" else "p"
    curves: dict[float | None, dict[float, Record]] = defaultdict(dict)
    for record in sorted(records, key=found, reverse=True):  # the best of repetitions
        place = {"p": single_p(record) or None, "radius": record.get("radius")}
        curves[place[beside]][place[along] or 0] = record
    with new_figure() as figure:
        axes = figure.subplots()
        for number, (fixed, curve) in enumerate(
            sorted(curves.items(), key=lambda each: each[0] or 0)
        ):
            places, style = sorted(curve), series_style(number)
            values, bounds = (
                [_shown(curve[at], key) for at in places] for key in ("objective", "lower_bound")
            )
            axes.plot(
                places,
                values,
                label="best found" if fixed is None else f"{beside} {show(fixed)}",
                **style,
            )
            if values != bounds:
                label = None if number else "the optimum lies here"
                axes.fill_between(
                    places, values, bounds, color=style["color"], alpha=0.15, label=label
                )
        is_proved = all(record["status"] == "optimal" for record in records)
        given = given_text(first)
        status = ("all optimal" if is_proved else "not all proved") + f", given {given}" * bool(
            given
        )
        method = show(short_name(first["algorithm"]))[:30]
        name = f"{show(first['instance'])[:50]}, {first['problem']} by {method}"
        axes.set(title=f"{name}\n{status}", xlabel=along, ylabel=_measure(first))
        axes.set_ylim(bottom=0)
        if along == "p":
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if _measure(first) == "centers":
            axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        if len(curves) > 1 or not is_proved:
            axes.legend()
    return figure


def _measure(record: Record) -> str:
    if record["problem"] == "max-cover":
        return "demand covered, %"
    if record["problem"] == "cover":
        return "total cost" if "total_cost" in record["details"] else "centers"
    return "total distance" if registry.problem(record["problem"]).is_sum else "radius"


def _shown(record: Record, key: Literal["objective", "lower_bound"]) -> float:
    value = float(record[key] or 0)
    if record["problem"] != "max-cover":
        return value
    return 100 * (1 - value / float(record["details"]["total_demand"] or 1))
