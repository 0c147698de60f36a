"""Stored runs as a pandas DataFrame."""

import os
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from pcbench.bench.record import Record
from pcbench.bench.store import read_records
from pcbench.errors import InputError


def read_runs(*folders: str | os.PathLike[str]) -> pd.DataFrame:
    """One row for each run in these run folders, and a column for each field of a record.

    `run_folder` says which folder a row is from. A field that holds several values, such as
    `options`, stays a dict or a list.
    """
    if not folders:
        raise InputError("read_runs takes one run folder or more")
    return runs_frame(
        (record, os.fspath(folder)) for folder in folders for record in read_records(Path(folder))
    )


def runs_frame(records: Iterable[tuple[Record, str]]) -> pd.DataFrame:
    frame = pd.DataFrame([record | {"run_folder": folder} for record, folder in records])
    return frame.astype(dict.fromkeys(("objective", "lower_bound", "seconds"), float))
