"""What stands under a table: its counts, and how its runs were made."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from pcbench.bench.record import Record
from pcbench.checks.faults import is_proved
from pcbench.output.table import show
from pcbench.report.runs import machines
from pcbench.runs.options import BUILT_IN, Options
from pcbench.solving import registry
from pcbench.tables.cells import same_question
from pcbench.tables.config import Config
from pcbench.tables.findings import Setup, listed
from pcbench.tables.rows import Row, RowRecords, Slot, series_of
from pcbench.tables.verdict import Kind, RowVerdict

Records = Sequence[RowRecords]

_BY_WARM_START = "swaps", "lp", "ejections", "knapsacks"
_FOR_BOUNDS = "fractional-cover", "glop-cover", "greedy-cover"
_AUTO = "auto is our own method and no paper's. It gives a row its value where the others time out."


def tally(verdicts: Sequence[RowVerdict]) -> str:
    counts = Counter(verdict.kind for verdict in verdicts)
    parts = (f"{kind.value}: {counts[kind]} of {len(verdicts)}" for kind in Kind if counts[kind])
    return "Verdicts. " + "; ".join(parts) + "."


def setup_of(rows: Sequence[Row], slots: Sequence[Slot]) -> Setup:
    used = [row.jobs[slot].options for row in rows for slot in slots if slot in row.jobs]
    solver = next((options.solver for options in used if options.solver), None)
    return Setup(solver, solver != BUILT_IN and any(options.warm_start for options in used))


def finished_runs(rows: Sequence[Row], records: Records) -> str:
    """Those that ended by themselves, with neither an error nor a time limit, on the first seed."""
    counts = defaultdict(list)
    for slot in series_of(rows):
        own = [row[slot] for row in records if slot in row]
        ended = sum(each["status"] != "error" and not each.get("timed_out") for each in own)
        counts[slot.solver].append(f"{slot.run} {ended}")
    parts = (", ".join(own) + f" on {solver}" * bool(solver) for solver, own in counts.items())
    return "; ".join(parts) + f", of {len(records)} each"


def proved_rows(config: Config, rows: Sequence[Row], records: Records) -> str:
    """Return a sentence on how many rows the table's methods prove, unless they prove them all."""
    counts = {}
    for slots in _by_solver(config, rows):
        if all(setup_of(rows, [slot]).solver for slot in slots):
            counts[setup_of(rows, slots).on] = sum(is_proved_by(slots, row) for row in records)
    if all(count == len(rows) for count in counts.values()):
        return ""
    whose = "the paper's" if config.printed else "these"
    proved = listed([f"{count}{on}" for on, count in counts.items()])
    return f"Within our time limits, {whose} methods prove {proved}."


def is_proved_by(slots: Sequence[Slot], records: RowRecords) -> bool:
    """Return whether one of these runs proves the row's optimum."""
    own = same_question(records)
    return any(is_proved(own[slot]) for slot in slots if slot in own)


def conditions(rows: Sequence[Row], slots: Sequence[Slot]) -> str:
    """Return a short sentence with the solver and the limits of these runs."""
    options = [row.jobs[slot].options for row in rows for slot in slots if slot in row.jobs]
    setup, limits = setup_of(rows, slots), []
    for name, of in ("time_limit", "a run"), ("subproblem_limit", "a subproblem"):
        if values := sorted({getattr(each, name) for each in options} - {None}):
            ends = dict.fromkeys(f"{value:g}" for value in (values[0], values[-1]))
            limits.append(f"{' or '.join(ends)} s {of}")
    solver = f"On {setup}. " if setup.solver else ""
    return f"{solver}Times in seconds" + (f"; limits: {', '.join(limits)}." if limits else ".")


def _by_solver(config: Config, rows: Sequence[Row]) -> list[list[Slot]]:
    slots = defaultdict(list)
    for slot in series_of(rows):
        if slot.run in config.methods:
            slots[slot.solver].append(slot)
    return list(slots.values())


def on_the_runs(config: Config, budget: str, rows: Sequence[Row], records: Records) -> list[str]:
    flat = [record for own in records for record in own.values()]
    seeds = max((slot.repetition for own in records for slot in own), default=0)
    finished = f"Finished runs{' of the first seed' * bool(seeds)}: {finished_runs(rows, records)}."
    notes = [finished, *_conditions(rows)]
    notes += [_AUTO] * (len(config.methods) < len(config.runs))
    notes += filter(None, (credit(rows, slots, records) for slots in _by_solver(config, rows)))
    if seeds and not config.analysis:
        notes.append(
            f"A time is the mean of up to {seeds + 1} seeds, and a value is the first seed's. "
            "A run that timed out is not repeated."
        )
    if timed_out := sum(bool(record.get("timed_out")) for record in flat):
        notes.append(
            f"{timed_out} of {len(flat)} runs timed out; their bounds show as [lower, upper]. "
            "A mean counts each at its time limit, so one marked > is too low."
        )
    if skipped := sum(len(row.skipped) for row in rows):
        notes.append(f"{skipped} cells are not run at the {budget} budget.")
    pairs = zip(rows, records, strict=True)
    if missing := sum(len(row.wanted(own).keys() - own.keys()) for row, own in pairs):
        notes.append(f"{missing} runs did not start within the budget; the same command does them.")
    return [*notes, f"Ours are at the {budget} budget, on {' and '.join(machines(flat))}."]


def _conditions(rows: Sequence[Row]) -> list[str]:
    """One line for the runs that share a solver, reductions and limits."""
    runs = defaultdict(list)
    for slot in series_of(rows):
        if options := [row.jobs[slot].options for row in rows if slot in row.jobs]:
            runs[_described(options)].append(slot.run + _settings(options))
    return [f"{', '.join(names)}: {text}." for text, names in runs.items()]


def _described(options: Sequence[Options]) -> str:
    def limit(name: str, of: str) -> str:
        values = {getattr(each, name) for each in options}
        if not (given := sorted(values - {None})):
            return f"no limit for {of}"
        if len(values) == 1:
            return f"{given[0]:g} s for {of}"
        span = f"{given[0]:g} to " * (len(given) > 1) + f"{given[-1]:g} s"
        return f"{span} for {of} ({'on some rows' if None in values else 'by row'})"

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
    usual = registry.algorithm(registry.name_of(options), options.algorithm).settings
    changed = {
        key: value
        for key, value in options.parameters.items()
        if (key not in usual or value != usual[key].default)
        and all(each.parameters.get(key) == value for each in on_rows)
    } | ({"tolerance": options.tolerance} if options.tolerance else {})
    return f" ({', '.join(f'{k}={show(v)}' for k, v in changed.items())})" if changed else ""


def credit(rows: Sequence[Row], slots: list[Slot], records: Records) -> str | None:
    """Where our own code stands in for the solver, say what answered."""
    setup = setup_of(rows, slots)
    runs = [row[slot] for row in records for slot in slots if slot in row]
    steps = (step for run in runs for step in run["subproblems"])
    decided = (s["method"] for s in steps if s["verdict"] in ("feasible", "infeasible"))
    counts = Counter(method for method in decided if method not in _FOR_BOUNDS)
    if not counts or not (setup.warm_start or setup.solver == BUILT_IN):
        return None
    text = ", ".join(f"{method} {count}" for method, count in counts.most_common())
    if not setup.warm_start:
        return f"On {setup} the radii are the paper's choice, and were decided by: {text}."
    warm = sum(counts[method] for method in _BY_WARM_START)
    said = f"On {setup}, the warm start decided {warm} of {counts.total()} radii."
    return f"{said} In all: {text}. {_without_the_solver(runs)}".rstrip()


def _without_the_solver(runs: Sequence[Record]) -> str:
    """A run that timed out may have been stopped inside the solver, with no step logged."""
    ended = [run for run in runs if not run.get("timed_out")]
    ours = *_BY_WARM_START, *_FOR_BOUNDS, "reductions"
    count = sum(all(step["method"] in ours for step in run["subproblems"]) for run in ended)
    return f"{count} of the {len(ended)} finished runs needed no integer model." * bool(count)
