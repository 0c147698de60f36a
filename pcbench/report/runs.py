"""One row per run."""

import json
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from typing import Any

from pcbench.bench.record import Record, given_text, p_text, plain, run_name
from pcbench.checks.faults import fault
from pcbench.output.table import Cell, Figure, Table, seconds, show
from pcbench.published.best import BEST_KNOWN, PUBLISHED, BestKnown
from pcbench.report.conventions import as_the_convention_has_it, convention
from pcbench.solving.plugins.words import short_names

_CSV_FIELDS = (
    "instance", "problem", "algorithm", "solver", "n", "p", "seed", "status", "objective",
    "lower_bound", "published", "seconds", "centers", "message", "claimed_lower_bound",
    "radius", "covered_share", "best_known", "parameters", "given", "cpu_seconds", "peak_mb",
    "statistics",
)  # fmt: skip


def runs_for_people(records: Iterable[Record], best_known: BestKnown = BEST_KNOWN) -> Table:
    headers = ["instance", "n", "p", "radius", "algorithm", "settings", "seed", "status", "given"]
    headers += ["objective", "bound", "covered", "claimed bound", "published", "best known"]
    headers += ["seconds", "centers"]
    rows: list[list[Cell]] = []
    notes, settings = [], []
    for record in records:
        row: list[Cell] = [record["instance"], record["n"], p_text(record["p"])]
        row += [record.get("radius"), record["algorithm"], None]
        value = partial(as_the_convention_has_it, convention(record))
        row += [record["seed"], record["status"], given_text(record) or None]
        row += [value(record["objective"]), value(record["lower_bound"])]
        published, best = PUBLISHED.of(record).optimum, best_known.of(record).best
        row += [_percent(_covered_share(record)), claim(record), value(published)]
        row += [
            value(best) if published is None else None,
            None if record["seconds"] is None else seconds(record["seconds"]),
            _names(record),
        ]
        rows.append(row)
        settings.append((record["algorithm"], _parameters(record)))
        if not fault(record) and (remark := record.get("message")):
            notes.append(f"{run_name(record)}: {remark}")
    names = short_names(algorithm for algorithm, _ in settings)
    for row, (algorithm, _), text in zip(rows, settings, _varied(settings), strict=True):
        row[headers.index("algorithm")] = names[algorithm]
        row[headers.index("settings")] = text

    def says_something(column: int) -> bool:
        values = {row[column] for row in rows}
        if headers[column] == "seed":
            return len(values) > 1
        return values != {None} or headers[column] in ("objective", "bound")

    shown = [column for column in range(len(headers)) if says_something(column)]
    return Table(
        [headers[k] for k in shown],
        [[row[k] for k in shown] for row in rows],
        notes=notes,
        keys=sum(k < headers.index("status") for k in shown),
    )


def runs_for_programs(records: Iterable[Record], best_known: BestKnown = BEST_KNOWN) -> Table:
    """Fixed columns named as the record's fields, with every digit."""
    rows = []
    for record in records:
        flat: dict[str, Any] = dict(record) | {
            "p": p_text(record["p"]),
            "given": given_text(record),
            "covered_share": _covered_share(record),
            "published": plain(PUBLISHED.of(record).optimum),
            "best_known": plain(best_known.of(record).best),
            "parameters": json.dumps(_parameters(record), ensure_ascii=False),
            "statistics": json.dumps(record.get("statistics", {}), ensure_ascii=False),
            "centers": json.dumps(record["centers"], ensure_ascii=False),
        }
        rows.append([flat.get(field) for field in _CSV_FIELDS])
    return Table(_CSV_FIELDS, rows)


def _parameters(record: Record) -> dict[str, Cell]:
    return record.get("options", {}).get("parameters") or {}


def _varied(settings: list[tuple[str, dict[str, Cell]]]) -> list[str | None]:
    """For each run, the settings that differ between the runs of its algorithm."""
    values = defaultdict(set)
    for algorithm, own in settings:
        for name, value in own.items():
            values[algorithm, name].add(value)
    return [
        " ".join(f"{k}={show(v)}" for k, v in own.items() if len(values[algorithm, k]) > 1) or None
        for algorithm, own in settings
    ]


def _covered_share(record: Record) -> float | None:
    return record.get("details", {}).get("covered_share")


def _percent(share: float | None) -> Cell:
    """Never 100% unless it is."""
    return None if share is None else Figure(f"{min(share, 0.9999) if share < 1 else 1:.2%}")


def claim(record: Record) -> Cell:
    return "infeasible" if record.get("claimed_infeasible") else record.get("claimed_lower_bound")


def _names(record: Record) -> str | None:
    """The centers, where the user has named them."""
    centers = record["centers"]
    if not centers or not all(isinstance(center, str) for center in centers):
        return None
    return ", ".join(centers[:10]) + (f" and {len(centers) - 10} more" if len(centers) > 10 else "")


def machines(records: Iterable[Record]) -> list[str]:
    """Each distinct hardware and set of versions."""
    form = "{cpu} ({cores} cores, {system}), pcbench {pcbench}, OR-Tools {ortools}"
    described = (
        defaultdict(lambda: "?", record.get("environment") or {})
        for record in records
        if "imported" not in record
    )
    return sorted({form.format_map(environment) for environment in described})
