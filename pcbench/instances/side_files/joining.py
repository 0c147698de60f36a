"""What every side file needs to be matched with an instance."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.instances.readers import files
from pcbench.instances.readers.detect import Content
from pcbench.instances.readers.grid import Grid
from pcbench.instances.readers.reading import Reading


def grid_of(path: Path, reading: Reading) -> Grid:
    return Content(files.read_bytes(path), reading).grid


def refuse_row_numbers(labels: Sequence[str], reading: Reading) -> None:
    """Raise InputError if these labels, which would be taken for row numbers, are all in an unused
    column that tells the places apart, and there mean other rows."""
    for header, cells in reading.spare_columns.items() if labels and not reading.stored else ():
        numbers = {cell: str(row) for row, cell in enumerate(cells, start=1)}
        is_apart = len(numbers) == len(cells) and numbers.keys() >= set(labels)
        if is_apart and any(numbers[label] != label for label in labels):
            raise InputError(
                f"{labels[0]} may be a row's number or a label in the column {header}; give "
                f"--columns label={header} for labels, or --columns label=none for row numbers"
            )


def with_told(instance: Instance, path: Path, reading: str) -> Instance:
    """Return the instance with one more sentence on how its files were read."""
    parts = instance.reading, f"{path} is read as {reading}"
    return replace(instance, reading=". ".join(filter(None, parts)))


def labels_of(instance: Instance) -> tuple[list[str], list[str]]:
    clients = [str(instance.client_label(k)) for k in range(instance.n)]
    return clients, [str(instance.site_label(k)) for k in range(instance.site_count)]
