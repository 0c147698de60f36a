"""The stored solutions of a run folder, each with its instance and a name for its files."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pcbench.bench.jobs import InstanceCache
from pcbench.bench.record import Record, is_unchecked, options_of, p_text, run_name, solution_of
from pcbench.checks.faults import found
from pcbench.checks.stored import stored_instance
from pcbench.checks.verify import check_solution
from pcbench.errors import InputError, WrongSolution
from pcbench.instances.instance import Instance
from pcbench.instances.readers.reading import Reading
from pcbench.instances.side_files.positions import with_positions
from pcbench.output.names import file_stem
from pcbench.solving.service import Service


@dataclass(frozen=True)
class Solved:
    record: Record
    instance: Instance
    service: Service
    stem: str


def solutions(
    records: Sequence[Record], run_folder: Path, only: str = "", positions: Sequence[str] = ()
) -> Iterator[Solved]:
    """Those whose file name holds `only`. `positions` takes the place of the runs' own."""
    records = [
        record for record in records if record["objective"] is not None and not is_unchecked(record)
    ]
    if not records:
        raise InputError("no run here has a solution")
    stems = [
        file_stem(each["instance"])
        + f"-p{file_stem(str(p_text(each['p'])))}" * (each["p"] is not None)
        + f"-r{file_stem(str(each.get('radius')))}" * ("radius" in each)
        + f"-{file_stem(each['algorithm'].rpartition('/')[2])}"
        for each in records
    ]
    uses = Counter(stem.lower() for stem in stems)
    picked = [each for each in zip(records, stems, strict=True) if only.lower() in each[1].lower()]
    if not picked:
        raise InputError(f"--only {only} is in no name; the first is {stems[0]}")
    cache = InstanceCache()
    for record, stem in picked:
        if uses[stem.lower()] > 1:
            stem += f"-{file_stem(record['id'].removeprefix('plan-')[:8])}"
        try:
            instance = stored_instance(record, cache, run_folder)
            check_solution(record, instance)
        except WrongSolution as objection:
            raise InputError(f"{run_name(record)}: {objection}") from None
        if positions:
            instance = with_positions(instance, positions, Reading())
        solution = solution_of(record, instance)
        service = Service.of(instance, solution, options_of(record), found(record))
        yield Solved(record, instance, service, stem)
