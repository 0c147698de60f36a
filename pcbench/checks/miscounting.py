"""Whether a program's runs, taken together, show that it numbers its sites from 0."""

import json
from collections import defaultdict
from collections.abc import Iterable

from pcbench.bench.record import Record, question_of
from pcbench.output.table import show

_SIGNIFICANCE = 0.005  # the chance of accusing a program that counts from 1 and answers at random


class Miscounts:
    """The programs whose answers are far better, run after run, with each site moved up by one."""

    def __init__(self, records: Iterable[Record]) -> None:
        chances: dict[str, dict[str, float]] = defaultdict(dict)
        for record in records:
            if record.get("plugin") and record["objective"] is not None:
                answer = json.dumps([question_of(record), record.get("centers")])
                chances[_build(record)][answer] = record.get("details", {}).get("shifted_chance", 1)
        self._builds = {build for build, own in chances.items() if _is_unlikely([*own.values()])}

    def objection(self, record: Record) -> str | None:
        shifted = record.get("details", {}).get("shifted_objective")
        if shifted is None or _build(record) not in self._builds:
            return None
        return (
            f"it seems to number the sites from 0: read so, its answer is worth {show(shifted)} "
            f"and not {show(record['objective'])}; give --from-zero, or --from-one if it does not"
        )


def _build(record: Record) -> str:
    return f"{record['algorithm']} {record.get('plugin')}"


def _is_unlikely(chances: list[float]) -> bool:
    """Return whether most answers gain by the shift, and by more than luck (Fisher's method)."""
    if 2 * sum(chance < 1 for chance in chances) < len(chances):
        return False
    from scipy.stats import combine_pvalues

    return bool(combine_pvalues(chances).pvalue <= _SIGNIFICANCE)
