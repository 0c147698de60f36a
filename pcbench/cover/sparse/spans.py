"""Each client's sites as unbroken spans. In a spatial order, k sites make about sqrt(k) spans."""

from typing import NamedTuple

import numpy as np

from pcbench.arrays import Bools, Floats, Indices, Ints
from pcbench.kernels.compiled import kernel, whole
from pcbench.kernels.sparse import Pattern, Sparse

_RUN = 8  # sites whose greatest value is worked out once, for all the long spans


class Spans(NamedTuple):
    """Client i has the spans `start[i]` to `start[i + 1]`, each from `first` to before `end`."""

    start: Indices
    first: Indices
    end: Indices

    @property
    def is_reached(self) -> Bools:
        return np.asarray(np.diff(self.start) > 0)

    def with_site(self, sites: Ints, times: Ints) -> "Spans":
        """Return the spans with one more site for each client, which counts that many times."""
        places, new = np.repeat(self.start[1:].astype(np.int64), times), np.repeat(sites, times)
        start = (self.start + np.append(0, np.cumsum(times))).astype(np.uint32)
        return Spans(
            start, np.insert(self.first, places, new), np.insert(self.end, places, new + 1)
        )

    def of_clients(self, kept: Bools) -> "Spans":
        sizes = np.diff(self.start)
        is_kept = np.repeat(kept, sizes)
        start = np.append(0, np.cumsum(sizes[kept])).astype(np.uint32)
        return Spans(start, self.first[is_kept], self.end[is_kept])


@kernel
def sum_over_sites(spans: Spans, values: Floats) -> Floats:
    """Return, for each client, the sum of its sites' values."""
    start, first, end = spans
    before, sums = np.zeros(len(values) + 1), np.empty(len(start) - 1)
    for site in range(len(values)):
        before[site + 1] = before[site] + values[site]
    for client in range(len(sums)):
        total = 0.0
        for e in range(np.uint64(start[client]), np.uint64(start[client + 1])):
            total += before[end[e]] - before[first[e]]
        sums[client] = total
    return sums


@kernel
def sum_over_clients(spans: Spans, values: Floats, site_count: int) -> Floats:
    """Return, for each site, the sum of its clients' values. Whole sums below 2**53 are exact."""
    start, first, end = spans
    sums = np.zeros(site_count + 1)
    for client in range(len(values)):
        value = values[client]
        if value != 0:
            for e in range(np.uint64(start[client]), np.uint64(start[client + 1])):
                sums[first[e]] += value
                sums[end[e]] -= value
    for site in range(site_count):
        sums[site + 1] += sums[site]
    return sums[:site_count]


@kernel
def most_over_sites(spans: Spans, values: Floats, wanted: Bools) -> Floats:
    """Return the greatest of its sites' values for each wanted client, and 0 for the others."""
    start, first, end = spans
    in_run = np.zeros(len(values))  # the greatest of `_RUN` values from here on
    for site in range(len(values) - _RUN + 1):
        for k in range(_RUN):
            in_run[site] = max(in_run[site], values[site + k])
    most = np.zeros(len(wanted))
    for client in range(len(wanted)):
        if wanted[client]:
            found = 0.0
            for e in range(np.uint64(start[client]), np.uint64(start[client + 1])):
                low, last = whole(first[e]), whole(end[e])
                if last - low >= _RUN:
                    found = max(found, in_run[last - _RUN])
                    for run in range(low, last - _RUN, _RUN):
                        found = max(found, in_run[run])
                else:
                    for each in range(low, last):
                        found = max(found, values[each])
            most[client] = found
    return most


@kernel
def listed(spans: Spans, kept_before: Ints) -> Pattern:
    """Each client's sites, of a sample that has `kept_before[j]` of those before j."""
    starts = np.zeros(len(spans.start), np.uint32)
    count = 0
    for client in range(len(starts) - 1):
        for e in range(spans.start[client], spans.start[client + 1]):
            count += kept_before[spans.end[e]] - kept_before[spans.first[e]]
        starts[client + 1] = count
    members = np.empty(count, np.uint32)
    count = 0
    for e in range(len(spans.first)):
        for site in range(kept_before[spans.first[e]], kept_before[spans.end[e]]):
            members[count] = site
            count += 1
    return Sparse(starts, members, np.empty(0, np.float32))
