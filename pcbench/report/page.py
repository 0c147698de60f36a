"""report.html: one file that needs nothing else."""

from collections.abc import Mapping, Sequence
from typing import Any

from pcbench.bench.record import Record
from pcbench.output.pages import render_page
from pcbench.output.table import Cell, Table, show
from pcbench.report.comparison import Comparison
from pcbench.report.comparison_tables import digits
from pcbench.report.runs import claim, machines

_RUN_HEADERS = (
    "case", "method", "seed", "status", "objective", "bound", "claimed bound", "seconds",
    "primal integral", "remark",
)  # fmt: skip
_SUBPROBLEM_FIELDS = ("method", "radius", "clients", "sites", "verdict", "seconds")


def page(comparison: Comparison, tables: Sequence[Table], pngs: Mapping[str, bytes]) -> str:
    runs = comparison.runs.sort_values(["case", "method"], kind="stable")
    return render_page(
        "pcbench.report",
        comparison=comparison,
        machines=machines(runs.record),
        tables=tables,
        figures=pngs,
        runs=Table(_RUN_HEADERS, [_run(comparison, run) for run in runs.itertuples()], "Runs"),
        subproblem_fields=_SUBPROBLEM_FIELDS,
        subproblems=list(map(_subproblems, runs.record)),
    )


def _run(comparison: Comparison, run: Any) -> list[Cell]:
    record = run.record
    return [
        comparison.cases[run.case],
        comparison.methods[run.method],
        *(record.get(field) for field in ("seed", "status", "objective", "lower_bound")),
        claim(record),
        digits(run.seconds),
        digits(run.integral),
        run.fault or record.get("message"),
    ]


def _subproblems(record: Record) -> list[list[str]]:
    stored: Sequence[Mapping[str, Any]] = record.get("subproblems", [])
    return [[show(each.get(field)) for field in _SUBPROBLEM_FIELDS] for each in stored]
