"""`cmd:`: a program that reads the instance's file itself, and lists its centers."""

import math
import re
import shlex
from collections import deque
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pcbench.atomic import writing
from pcbench.errors import CommandFailed, InputError, WrongSolution
from pcbench.instances.instance import Instance
from pcbench.instances.names import ATTRIBUTES
from pcbench.instances.readers.files import read_bytes
from pcbench.instances.site_lists import SiteLists
from pcbench.instances.writing import what_no_file_holds, write_instance, write_matrix
from pcbench.runs.deadline import deadline
from pcbench.runs.options import Options
from pcbench.runs.run import Run
from pcbench.runs.spec import Plugin
from pcbench.solving.plugins.answer import is_by_centers_alone
from pcbench.solving.plugins.program import LOOK_EVERY_SECONDS, Program
from pcbench.solving.plugins.words import PLACEHOLDERS, filled, placeholders
from pcbench.solving.unused import unused_roles

_MOST_WAITING = 1000  # answers; past that a program prints faster than they can be checked
_LATE_SECONDS = 0.25  # past the deadline, to check what came in time
_LONGEST_LOG_LINE = 10_000  # characters
_LOG_LINES_KEPT = 50  # the last ones, in which an answer behind a prefix is looked for
_PREFIX = re.compile(r"(.*?[^\d\s,.-])[\s\[(]*((?:\d+[\s,]+)+\d+)[\s,\])]*")
_LONGEST_SOLUTION = 2**24  # bytes


class Said(NamedTuple):
    at: float
    sites: list[int]
    may_be_wrong: bool
    """A file that is still being written, or a log's line where the answer is in a file."""


def check_program(plugin: Plugin, instance: Instance, options: Options) -> None:
    if not is_by_centers_alone(options.problem):
        raise InputError(f"cmd: takes only centers, and {options.problem} needs more; use exec:")
    given = _values(instance, options).keys() | {"instance", "solution", "matrix"}
    for name in sorted(placeholders(plugin.target) - given):
        flag = {"time_limit": "--time-limit", "radius": "--radius", "p": "-p"}.get(name)
        if flag:
            raise InputError(f"the command has {{{name}}}, so it needs {flag}")
        raise InputError(
            f"the command has {{{name}}}, so it needs --set {name}=VALUE; "
            f"pcbench fills in {', '.join(PLACEHOLDERS)}, matrix, and {{{{ stands for a brace"
        )
    lacking = None
    if _wants_matrix(plugin, options):
        lacking = "open sites" if instance.open_sites else _needed_columns(instance, options)
    elif instance.file is None and "instance" in placeholders(plugin.target):
        lacking = what_no_file_holds(instance) or _needed_columns(instance, options)
    if lacking:
        raise InputError(f"no file for cmd: can hold this instance's {lacking}; use exec:")


def _wants_matrix(plugin: Plugin, options: Options) -> bool:
    """Return whether the command has {matrix}, and that is no setting of the user's."""
    return "matrix" in placeholders(plugin.target) and "matrix" not in options.parameters


def _needed_columns(instance: Instance, options: Options) -> str:
    unused = unused_roles(instance, options)
    used = [ATTRIBUTES[role] for role in ("demand", "setup_cost") if role not in unused]
    needed = [name for name in used if getattr(instance, name) is not None]
    return " and ".join(needed).replace("_", " ")


def _values(instance: Instance, options: Options) -> dict[str, object]:
    own = {name: getattr(options, name, None) for name in PLACEHOLDERS} | {"n": instance.n}
    return {**options.parameters, **{name: v for name, v in own.items() if v is not None}}


class ProgramRun:
    """Its files are made before the clock starts."""

    def __init__(self, plugin: Plugin, instance: Instance, options: Options, folder: Path) -> None:
        names, values = placeholders(plugin.target), _values(instance, options)
        labels = instance.site_labels
        if "instance" in names:
            values["instance"] = file = _own_file(instance, folder)
            if file is None:
                values["instance"], labels = write_instance(instance, options.p or 1, folder), None
        if _wants_matrix(plugin, options):
            values["matrix"], labels = write_matrix(instance, options.p or 1, folder), None
        self._solution = folder / "solution.txt" if "solution" in names else None
        self._words = filled(plugin.target, values | {"solution": self._solution})
        numbers = range(instance.site_count + 1)
        self._lists = SiteLists(numbers[:-1] if options.from_zero else labels or numbers[1:])
        self._from_zero = SiteLists(numbers[:-1]) if labels is None else self._lists
        self._pattern = options.answer and re.compile(options.answer)
        self._p = options.p
        self._log: deque[str] = deque(maxlen=_LOG_LINES_KEPT)
        self.may_count_from_zero = not (labels or options.from_zero or options.from_one)
        self._waiting: deque[Said] = deque(maxlen=_MOST_WAITING)
        self._last_sites: list[int] = []
        self._last_answer_at = 0.0
        self._last_stamp: tuple[int, int] | None = None
        self._objection: str | None = None
        self.ended_at: float | None = None

    def answers(self, run: Run) -> Generator[Said, None, None]:
        """The newest first, so that a backlog never delays the best."""
        with Program(
            self._words, lambda line: self._take_line(line, run), bool(run.options.time_limit)
        ) as program:
            while not program.has_ended(0 if self._waiting else LOOK_EVERY_SECONDS):
                self._take_file(run, is_final=False)
                if self._is_over(run) or self._objection:
                    break
                if self._waiting:
                    yield self._waiting.pop()
            else:
                self._take_file(run, is_final=True)
            self.ended_at, has_ended = run.elapsed, program.has_ended()
        while self._waiting:
            yield self._waiting.pop()
            if run.elapsed > deadline(run.options.time_limit) + _LATE_SECONDS:
                break
        if self._objection:
            raise WrongSolution(self._objection)
        if has_ended:
            program.check_status()
        if not self._last_sites:
            silence = self._silence(program)
            if has_ended:
                raise CommandFailed(silence)
            run.remark(f"{silence}, and was ended at the time limit")

    def _is_over(self, run: Run) -> bool:
        """Return whether the program has had its time: after the limit, it may answer once more."""
        limit = run.options.time_limit
        return run.elapsed > deadline(limit) or self._last_answer_at > (limit or math.inf)

    def hint(self) -> str | None:
        """Return the option that would read an answer behind a prefix, if the log has one."""
        for line in reversed(list(self._log)):
            if match := _PREFIX.fullmatch(line):
                count = len(re.findall(r"\d+", match[2]))
                if self._p is None or self._p / 2 < count <= self._p:
                    words = re.search(r"[^\d]*$", match[1])
                    prefix = re.escape(words[0].strip() if words else "").replace("\\ ", " ")
                    option = shlex.quote(rf"{prefix}\W*([\d, ]+)")
                    return f"{line[:60]!r} looks like an answer; to read it, give --answer {option}"
        return None

    def _silence(self, program: Program) -> str:
        last = program.last_output or program.last_error
        wanted = "fits --answer" if self._pattern else "holds only labels"
        file = " wrote no {solution}, and" * bool(self._solution)
        said = f" (its last: {last[:80]!r})" * bool(last)
        hint = f"; {option}" if (option := self.hint()) else ""
        return f"{program.name}{file} printed no line that {wanted}{said}{hint}"

    def _take_line(self, line: str, run: Run) -> bool:
        if self._pattern:
            match = self._pattern.search(line)
            line = (match and match[1]) or ""
        elif len(line) < _LONGEST_LOG_LINE:
            self._log.append(line)
        is_meant = bool(self._pattern)
        return self._take([line], run, is_meant, may_be_wrong=bool(self._solution) and not is_meant)

    def _take_file(self, run: Run, is_final: bool) -> None:
        if self._solution is None:
            return
        with suppress(OSError):
            status = self._solution.stat()
            if (stamp := (status.st_mtime_ns, status.st_size)) == self._last_stamp and not is_final:
                return
            self._last_stamp = stamp
            with self._solution.open(errors="replace") as file:
                text = file.read(_LONGEST_SOLUTION)
            if self._pattern and (matches := list(self._pattern.finditer(text))):
                text = matches[-1][1] or ""
            self._take(text.splitlines(), run, is_meant=is_final, may_be_wrong=not is_final)

    def _take(self, lines: list[str], run: Run, is_meant: bool, may_be_wrong: bool) -> bool:
        """Whether they are a new answer. Those that are meant as one must hold only labels."""
        at = run.elapsed
        try:
            sites = list(dict.fromkeys(site for line in lines for site in self._lists.read(line)))
        except KeyError as error:
            if not may_be_wrong and self._counts_from_zero(lines):
                self._objection = "it lists the site 0; if it counts from 0, give --from-zero"
            elif is_meant:
                self._objection = f"it lists {error.args[0][:60]!r}, which is no site's label"
            return False
        is_new = bool(sites) and sites != self._last_sites
        if is_new or (sites and is_meant and self._solution):
            self._last_sites, self._last_answer_at = sites, at
            self._waiting.append(Said(at, sites, may_be_wrong))
        return is_new

    def _counts_from_zero(self, lines: list[str]) -> bool:
        """Read from 1, its other answers would be scored for sites that it did not mean."""
        with suppress(KeyError):
            count = len({site for line in lines for site in self._from_zero.read(line)})
            return bool(count == self._p and count > 1)
        return False


def _own_file(instance: Instance, folder: Path) -> Path | None:
    """Unpacked. A cluster's worker may not have it."""
    if instance.file is None or not instance.file.is_file():
        if instance.file is not None and (lacking := what_no_file_holds(instance)):
            raise CommandFailed(f"{instance.file} is not here, and no copy can hold {lacking}")
        return None
    if instance.file.suffix.lower() != ".gz":
        return instance.file
    with writing(unpacked := folder / instance.file.stem):
        unpacked.write_bytes(read_bytes(instance.file))
    return unpacked
