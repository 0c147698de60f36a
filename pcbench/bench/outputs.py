"""The files that commands write beside the records: whose they are, and when they are outdated."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

from pcbench.bench.record import Record
from pcbench.bench.store import ARCHIVE, RUNS, Store, read_records
from pcbench.errors import InputError
from pcbench.output.names import file_stem
from pcbench.own_files import OutputFolder

PLOTS, ASSIGNMENTS, VIPR = "plots", "assignments", "vipr"
SUMMARY = "summary.csv"

_AFTER_THE_INSTANCE = r"-(?:[pr][0-9][0-9.+e]*|trade-off)-.+"
_OF_A_PLAN = r"(?:plan|plan-so-far|standing|allocation|allocation-nearest)\.(?:md|csv|tex|png)"
_OF_A_REPORT = r"report\.html|report-[a-z-]+\.(?:md|csv|tex|png|pdf)"
# What releases up to 0.3 wrote, each with a pattern that its content matches.
_OLDER_OUTPUTS = {
    re.escape(SUMMARY): rb"\Ainstance,",
    r"junit\.xml|check\.md|report\.html": rb"pcbench",
    _OF_A_REPORT: rb"",
    r"table-.+\.(?:md|csv|tex)|tables\.html|verdicts\.md": rb"",
}


def output_folder(path: Path) -> OutputFolder:
    """Return the folder for writing results. In a run folder from before pcbench 0.4, which has
    no ledger, the outputs of those releases are recognised by their names."""
    is_in_a_run_folder = any((path.parent / name).exists() for name in (RUNS, ARCHIVE))
    is_subfolder = is_in_a_run_folder and path.name in (PLOTS, ASSIGNMENTS, VIPR)
    run_folder = path.parent if is_subfolder else path
    older = cache(partial(_older_records, run_folder))

    def is_older_output(file: Path) -> bool:
        if is_subfolder:
            return is_of_instances(file.name, {record["instance"] for record in older()})
        if re.fullmatch(_OF_A_PLAN, file.name):
            return any(record.get("id", "").startswith("plan-") for record in older())
        for name, content in _OLDER_OUTPUTS.items():
            if re.fullmatch(name, file.name):
                return bool(older() and re.search(content, file.read_bytes()))
        return False

    return OutputFolder(path, run_folder, is_older_output)


def _older_records(run_folder: Path) -> list[Record]:
    with suppress(InputError):
        return [
            record
            for record in read_records(run_folder)
            if re.match(r"0\.[123]\.", record.get("environment", {}).get("pcbench", ""))
        ]
    return []


def is_of_instances(file_name: str, instances: Iterable[str]) -> bool:
    """Return whether a map, an assignment or a proof with this name is of one of the instances."""
    stems = (re.escape(file_stem(instance)) for instance in instances)
    return any(re.fullmatch(stem + _AFTER_THE_INSTANCE, file_name) for stem in stems)


def set_outdated_aside(store: Store, inputs: Iterable[tuple[str, str, str]]) -> list[Path]:
    """Move away what was made from earlier content of the inputs, and return the new paths.

    Each input is a spec, its instance's name, and the checksum that the instance has now.
    """
    changed = {name for spec, name, checksum in inputs if store.has_other_content(spec, checksum)}
    if not changed:
        return []
    moved = output_folder(store.folder).set_aside(
        partial(re.fullmatch, f"{_OF_A_PLAN}|{_OF_A_REPORT}")
    )
    for subfolder in PLOTS, ASSIGNMENTS, VIPR:
        moved += output_folder(store.folder / subfolder).set_aside(
            partial(is_of_instances, instances=changed)
        )
    return moved
