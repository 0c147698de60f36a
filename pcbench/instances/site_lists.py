"""Sites as people and programs list them: labels, separated by spaces, commas or lines."""

import csv
import re
from collections.abc import Sequence

from pcbench.instances.instance import Label

_MOST_WORDS = 12  # in a label that is found between spaces


class SiteLists:
    def __init__(self, labels: Sequence[Label]) -> None:
        self._sites = {str(label): site for site, label in enumerate(labels)}
        self._are_words = not any(re.search(r'[\s,"]', label) for label in self._sites)

    def read(self, line: str) -> list[int]:
        """Each site once. Raises KeyError with the first text that is no label."""
        if self._are_words and '"' not in line:
            sites = [self._sites[word] for word in line.replace(",", " ").split()]
        elif line.strip() in self._sites:
            sites = [self._sites[line.strip()]]
        else:
            sites = [site for cell in _cells(line) for site in self._between_spaces(cell)]
        return list(dict.fromkeys(sites))

    def _between_spaces(self, cell: str) -> list[int]:
        """The longest label first, so that `New York` is not taken for `New` and `York`."""
        if cell.strip() in self._sites:
            return [self._sites[cell.strip()]]
        words, sites, start = cell.split(), [], 0
        while start < len(words):
            ends = range(min(len(words), start + _MOST_WORDS), start, -1)
            end = next((end for end in ends if " ".join(words[start:end]) in self._sites), None)
            if end is None:
                raise KeyError(words[start])
            sites.append(self._sites[" ".join(words[start:end])])
            start = end
        return sites


def _cells(line: str) -> list[str]:
    try:
        return next(csv.reader([line], skipinitialspace=True), [])
    except csv.Error:
        raise KeyError(line[:60]) from None
