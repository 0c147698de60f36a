"""report.html: one file that needs nothing else."""

import base64
from collections.abc import Mapping, Sequence
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from pcbench.output.table import Cell, Table, show
from pcbench.report.comparison import Comparison, Entry
from pcbench.report.comparison_tables import digits
from pcbench.report.runs import claim, machines

_RUN_HEADERS = (
    "case", "method", "seed", "status", "objective", "bound", "claimed bound", "seconds",
    "primal integral", "remark",
)  # fmt: skip
_SUBPROBLEM_FIELDS = ("method", "radius", "clients", "sites", "verdict", "seconds")


def page(comparison: Comparison, tables: Sequence[Table], pngs: Mapping[str, bytes]) -> str:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["show"] = show
    template = (files("pcbench.report") / "page.html").read_text(encoding="utf-8")
    entries = sorted(comparison.entries, key=lambda entry: (entry.case, entry.method))
    return environment.from_string(template).render(
        comparison=comparison,
        machines=machines(entry.record for entry in entries),
        tables=tables,
        figures={name: base64.b64encode(png).decode() for name, png in pngs.items()},
        runs=Table(_RUN_HEADERS, [_run(comparison, entry) for entry in entries], "Runs"),
        subproblem_fields=_SUBPROBLEM_FIELDS,
        subproblems=[_subproblems(entry) for entry in entries],
    )


def _run(comparison: Comparison, entry: Entry) -> list[Cell]:
    record = entry.record
    return [
        comparison.cases[entry.case],
        comparison.methods[entry.method],
        *(record.get(field) for field in ("seed", "status", "objective", "lower_bound")),
        claim(record),
        digits(record["seconds"]),
        None if entry.integral is None else digits(entry.integral),
        entry.fault or record.get("message"),
    ]


def _subproblems(entry: Entry) -> list[list[str]]:
    stored = entry.record.get("subproblems", [])
    return [[show(each.get(field)) for field in _SUBPROBLEM_FIELDS] for each in stored]
