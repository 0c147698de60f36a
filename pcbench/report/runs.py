"""One row per run."""

import json
from collections import defaultdict
from collections.abc import Iterable

from pcbench.bench.record import Record, p_text, plain, run_name
from pcbench.checks.faults import fault
from pcbench.output.table import Cell, Figure, Table, seconds
from pcbench.published.optima import known_optimum

_CSV_FIELDS = (
    "instance", "problem", "algorithm", "solver", "n", "p", "seed", "status", "objective",
    "lower_bound", "published", "seconds", "centers", "message", "claimed_lower_bound",
    "radius", "covered_share",
)  # fmt: skip


def runs_for_people(records: Iterable[Record]) -> Table:
    headers = ["instance", "n", "p", "radius", "algorithm", "seed", "status", "objective", "bound"]
    headers += ["covered", "claimed bound", "published", "seconds", "centers"]
    rows: list[list[Cell]] = []
    notes = []
    for record in records:
        row = [record["instance"], record["n"], p_text(record["p"]), record.get("radius")]
        row += [record[key] for key in ("algorithm", "seed", "status", "objective", "lower_bound")]
        row += [_percent(_covered_share(record)), claim(record)]
        rows.append([*row, known_optimum(record), seconds(record["seconds"]), _names(record)])
        if not fault(record) and (remark := record.get("message")):
            notes.append(f"{run_name(record)}: {remark}")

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


def runs_for_programs(records: Iterable[Record]) -> Table:
    """Fixed columns named as the record's fields, with every digit."""
    rows = []
    for record in records:
        flat = record | {
            "p": p_text(record["p"]),
            "covered_share": _covered_share(record),
            "published": plain(known_optimum(record)),
            "centers": json.dumps(record["centers"], ensure_ascii=False),
        }
        rows.append([flat.get(field) for field in _CSV_FIELDS])
    return Table(_CSV_FIELDS, rows)


def _covered_share(record: Record) -> float | None:
    return record.get("details", {}).get("covered_share")  # type: ignore[no-any-return]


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
    described = (defaultdict(lambda: "?", record.get("environment") or {}) for record in records)
    return sorted({form.format_map(environment) for environment in described})
