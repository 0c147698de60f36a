"""The best known bounds as rows, for `pcbench best` and `pcbench evaluate`."""

from collections.abc import Sequence
from typing import Any

from pcbench.bench.record import p_text, plain
from pcbench.instances.instance import Instance
from pcbench.output.table import Cell, Figure, Table
from pcbench.published.best import BestKnown, case_of
from pcbench.report.conventions import convention, decimals, with_decimals
from pcbench.runs.options import Options

Row = dict[str, Any]


def known_row(instance: Instance, options: Options, best_known: BestKnown) -> Row:
    case = case_of(instance, options)
    known = best_known.of(case)
    return {
        "instance": instance.name,
        "p": p_text(options.p),
        "lower": plain(known.lower.value) if known.lower.source else None,
        "upper": plain(known.best),
        "lower_source": known.lower.source,
        "upper_source": known.upper.source,
        "problem": options.problem,
        "distances": convention(case),
        "centers": list(map(int, known.upper.evidence.split())) or None,
        "proof_command": known.lower.evidence or None,
        "misprints": list(known.misprints),
    }


def known_table(rows: Sequence[Row]) -> Table:
    cells: list[list[Cell]] = []
    notes: list[str] = []
    for row in rows:
        lower, upper = bounds = row["lower"], row["upper"]
        count = decimals(row["distances"], filter(None, bounds))
        gap: Cell = Figure(f"{100 * (upper / lower - 1):.2f}") if lower and upper else None
        gap = "optimal" if lower is not None and lower == upper else gap
        figures = [with_decimals(each, count) for each in bounds]
        sources = row["lower_source"], row["upper_source"]
        cells.append([row["instance"], row["p"], row["distances"], *figures, gap, *sources])
        notes += (f"{row['instance']} p={row['p']}: {text}." for text in row["misprints"])
    headers = ["instance", "p", "distances", "lower", "upper", "gap %", "lower from", "upper from"]
    return Table(headers, cells, notes=notes, keys=2)


def evaluated_table(row: Row) -> Table:
    count = decimals(row["distances"], filter(None, (row["objective"], row["best_known"])))
    cells = {name: row[name] for name in ("instance", "p", "distances")}
    cells["objective"] = with_decimals(row["objective"], count)
    cells["best known"] = with_decimals(row["best_known"], count)
    cells["gap %"] = with_decimals(row["gap_percent"], 2)
    shown = {name: cell for name, cell in cells.items() if cell is not None}
    return Table(list(shown), [list(shown.values())])
