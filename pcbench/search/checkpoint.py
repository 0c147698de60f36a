"""Write and read the checkpoint of an open proof. docs/proofs.md describes the format."""

import hashlib
import io
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pcbench.arrays import Ints
from pcbench.atomic import atomically
from pcbench.cover.branch_and_cut.node import OpenTree, Subtree
from pcbench.refutation import Steps
from pcbench.runs.long_proof import STATE_FILE

FORMAT_VERSION = 1
_DIGEST_BYTES = 32
_FIGURES = "identity", "centers", "lower", "seconds", "search_work", "cover"
_TREE_FIGURES = "progress", "work", "nodes", "root_gap", "next_number"


class UnusableCheckpoint(Exception):
    """Its text says why the checkpoint cannot be used."""


@dataclass(frozen=True)
class Checkpoint:
    identity: str
    centers: list[Any]
    """The incumbent, in the problem's own form."""
    lower: float
    seconds: float
    """The time that all the runs so far have taken."""
    search_work: int
    cover: str
    """A digest of the reduced cover and the budget that the tree is about."""
    clients: Ints
    """The subset of the clients that the cover was made from."""
    tree: OpenTree


def write_checkpoint(folder: Path, checkpoint: Checkpoint) -> Steps | None:
    """Replace the folder's checkpoint in one step. Returns the proof's steps as they lie there."""
    tree = checkpoint.tree
    steps = None if tree.steps is None else _moved_into(folder, tree.steps)
    names = [part.name for part in steps.parts if isinstance(part, Path)] if steps else None
    about = {"format_version": FORMAT_VERSION, "subtrees": len(tree.subtrees), "steps": names}
    about |= {name: getattr(checkpoint, name) for name in _FIGURES}
    about |= {name: getattr(tree, name) for name in _TREE_FIGURES}
    arrays: dict[str, Any] = {"clients": checkpoint.clients, "fractional": tree.fractional}
    for number, subtree in enumerate(tree.subtrees):
        arrays |= {f"{number}/{name}": array for name, array in subtree.items()}
    content = io.BytesIO()
    np.savez(content, about=json.dumps(about, default=np.generic.item), **arrays)
    with atomically(folder / STATE_FILE) as file:
        file.write(content.getbuffer())
        file.write(hashlib.sha256(content.getbuffer()).digest())
    in_use = {folder / name for name in (STATE_FILE, *(names or ()))}
    earlier = [part for part in tree.steps.parts if isinstance(part, Path)] if tree.steps else []
    for path in {*folder.iterdir(), *earlier} - in_use:
        path.unlink()
    return steps


def read_checkpoint(folder: Path, identity: str) -> Checkpoint:
    """Raises UnusableCheckpoint if any byte of it has changed, or if it is of another problem."""
    try:
        arrays = np.load(io.BytesIO(_checked_content(folder / STATE_FILE)))
        about = json.loads(arrays["about"].item())
        if about["format_version"] > FORMAT_VERSION:
            raise UnusableCheckpoint("a newer pcbench wrote it")
        if about["identity"] != identity:
            raise UnusableCheckpoint("it is of another instance or question")
        steps = None if about["steps"] is None else _checked_steps(folder, about["steps"])
    except OSError as error:
        raise UnusableCheckpoint(f"it cannot be read: {error.strerror}") from None
    subtrees: list[Subtree] = [{} for _ in range(about["subtrees"])]
    for key in arrays:
        number, _, name = key.partition("/")
        if name:
            subtrees[int(number)][name] = arrays[key]
    tree = OpenTree(subtrees, arrays["fractional"], **{name: about[name] for name in _TREE_FIGURES})
    figures = {name: about[name] for name in _FIGURES}
    return Checkpoint(**figures, clients=arrays["clients"], tree=replace(tree, steps=steps))


def _checked_content(path: Path) -> bytes:
    stored = path.read_bytes()
    content, digest = stored[:-_DIGEST_BYTES], stored[-_DIGEST_BYTES:]
    if hashlib.sha256(content).digest() != digest:
        raise UnusableCheckpoint("it is damaged")
    return content


def _checked_steps(folder: Path, names: list[str]) -> Steps:
    paths = tuple(folder / name for name in names)
    if any(_name_for(Steps((path,))) != path.name for path in paths):
        raise UnusableCheckpoint("it is damaged")
    return Steps(paths)


def _moved_into(folder: Path, steps: Steps) -> Steps:
    """Write the steps that are not in the folder yet to one new file there."""
    kept = [part for part in steps.parts if isinstance(part, Path) and part.parent == folder]
    new = Steps(steps.parts[len(kept) :])
    with atomically(path := folder / _name_for(new)) as file:
        file.writelines(new.pieces())
    return Steps((*kept, path))


def _name_for(steps: Steps) -> str:
    digest = hashlib.sha256()
    for piece in steps.pieces():
        digest.update(piece)
    return f"steps-{digest.hexdigest()[:32]}.gz"
