"""A solution in any of the formats of `plot`."""

from pcbench.errors import InputError
from pcbench.maps.solution_plot import solution_figure
from pcbench.maps.solutions import Solved
from pcbench.output.figures import rendered


def drawn(solved: Solved, form: str, tiles: str | None = None) -> bytes:
    if form == "html":
        from pcbench.maps.page import solution_page

        return solution_page(solved, tiles).encode()
    if form not in ("png", "svg", "pdf"):
        raise InputError(f"a map is png, svg, pdf or html, not {form!r}")
    return rendered(solution_figure(solved), form)
