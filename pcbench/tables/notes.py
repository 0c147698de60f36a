"""What stands under a table: its counts, and how its runs were made."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from pcbench.bench.record import Record
from pcbench.output.table import show
from pcbench.report.runs import machines
from pcbench.runs.options import BUILT_IN, Options
from pcbench.solving import registry
from pcbench.tables.config import Config
from pcbench.tables.rows import Row
from pcbench.tables.verdict import Kind, RowVerdict

Records = Sequence[Mapping[str, Record]]
"""For each row, by the name of the run."""


def tally(verdicts: Sequence[RowVerdict]) -> str:
    counts = Counter(verdict.kind for verdict in verdicts)
    parts = (f"{kind.value}: {counts[kind]} of {len(verdicts)}" for kind in Kind if counts[kind])
    return "Verdicts. " + "; ".join(parts) + "."


def finished_runs(config: Config, records: Records) -> str:
    """Those that ended by themselves, with neither an error nor a time limit."""

    def count(name: str) -> int:
        own = [row[name] for row in records if name in row]
        return sum(each["status"] != "error" and not each.get("timed_out") for each in own)

    return ", ".join(f"{name} {count(name)}" for name in config.runs) + f", of {len(records)} each"


def on_the_runs(config: Config, budget: str, rows: Sequence[Row], records: Records) -> list[str]:
    flat = [record for own in records for record in own.values()]
    notes = [f"Finished runs: {finished_runs(config, records)}.", *_conditions(config, rows)]
    notes += _credit(config, records)
    if timed_out := sum(bool(record.get("timed_out")) for record in flat):
        notes.append(
            f"{timed_out} of {len(flat)} runs timed out; their bounds show as [lower, upper]. "
            "A summary line counts each at the time that it used, so one marked > is too low."
        )
    if skipped := sum(len(row.skipped) for row in rows):
        notes.append(
            f"{skipped} cells are not run, since they are hopeless at the {budget} budget."
        )
    if missing := sum(len(row.jobs) for row in rows) - len(flat):
        notes.append(f"{missing} runs did not start within the budget; the same command does them.")
    return [*notes, f"Ours are at the {budget} budget, on {' and '.join(machines(flat))}."]


def _conditions(config: Config, rows: Sequence[Row]) -> list[str]:
    """One line for the runs that share a solver, reductions and limits."""
    runs = defaultdict(list)
    for name in config.runs:
        if options := [row.jobs[name].options for row in rows if name in row.jobs]:
            runs[_described(options)].append(name + _settings(options))
    return [f"{', '.join(names)}: {text}." for text, names in runs.items()]


def _described(options: Sequence[Options]) -> str:
    def limit(name: str, of: str) -> str:
        values = {getattr(each, name) for each in options}
        texts = [f"{value:g} s" for value in sorted(values - {None})] + ["no limit"] * (
            None in values
        )
        return f"{' or '.join(texts)} for {of}"

    first = options[0]
    solver = f"solver {first.solver}" if first.solver else "no integer solver"
    parts = [solver + " with warm start" * first.warm_start]
    parts += [f"reductions {'on' if first.reduce else 'off'}"]
    parts += [f"{first.threads} thread" + "s" * (first.threads > 1)]
    return ", ".join(
        [*parts, limit("time_limit", "a run"), limit("subproblem_limit", "a subproblem")]
    )


def _settings(on_rows: Sequence[Options]) -> str:
    """Those that hold on every row, and are not the algorithm's defaults."""
    options = on_rows[0]
    usual = registry.algorithm(options.problem, options.algorithm).settings
    changed = {
        key: value
        for key, value in options.parameters.items()
        if (key not in usual or value != usual[key].default)
        and all(each.parameters.get(key) == value for each in on_rows)
    } | ({"tolerance": options.tolerance} if options.tolerance else {})
    return f" ({', '.join(f'{k}={show(v)}' for k, v in changed.items())})" if changed else ""


def _credit(config: Config, records: Records) -> list[str]:
    """Where our own code stands in for the solver, say what answered."""
    own = [row[name] for row in records for name in config.methods if name in row]
    own = [each for each in own if each["solver"] == BUILT_IN or each["options"].get("warm_start")]
    decided = ("feasible", "infeasible")
    counts = Counter(s["method"] for r in own for s in r["subproblems"] if s["verdict"] in decided)
    if not counts:
        return []
    text = ", ".join(f"{method} {count}" for method, count in counts.most_common())
    return [f"The radii are the papers' choice, but our code may decide them. Decided by: {text}."]
