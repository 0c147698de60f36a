"""A wide table in each medium."""

import re
import shutil
import subprocess

import pytest
from rich.cells import cell_len

from pcbench.output.latex import to_latex
from pcbench.output.markdown import to_markdown
from pcbench.output.table import Best, Figure, Table, to_csv
from pcbench.output.terminal import to_lines
from pcbench.tables.cells import Value
from pcbench.tables.setting import TIMES, VALUES, VERDICTS, Series, set_table


def wide_table(rows=70):
    def column(header, section, cell, **more):
        return Series(header, [Value(*cell(row)) for row in range(rows)], section, **more)

    columns = [
        column("instance", "", lambda row: [f"name{row}"]),
        column("Opt", VALUES, lambda row: [1234567 + row / 4]),
    ]
    for k in range(9):
        for is_printed in False, True:
            seconds = 1000 * k + 7 * is_printed + 0.125

            def cell(row, seconds=seconds):
                return Figure(f"{seconds + row:.9g}"), seconds + row

            columns.append(column(f"M{k} s", TIMES, cell, is_printed=is_printed, contest="seconds"))
    columns.append(column("verdict", VERDICTS, lambda row: ["differs, " * (1 + 20 * (row == 3))]))
    return set_table("Wide", "9.9", columns, ["Finding: holds. " * 12], ["A note. " * 30])


@pytest.mark.parametrize("width", [40, 80, 120])
def test_a_terminal_gets_every_figure_whole_and_no_longer_line(width):
    table = wide_table()
    lines = list(to_lines(table, width))
    assert max(map(cell_len, lines)) <= width
    assert lines[1].startswith("Finding")
    for row in table.rows:
        own = [word for line in lines if line.startswith(f"{row[0]} ") for word in line.split()]
        assert [word for word in own if word[0].isdigit()] == list(row[1:-1])


def test_columns_are_shared_evenly_between_as_few_panels_as_fit():
    table = Table(["row", *(f"col{k}" for k in range(6))], [["a", *range(6)]], keys=1)
    headers = [line.split() for line in to_lines(table, 33) if line.startswith("row")]
    assert headers == [["row", "col0", "col1", "col2"], ["row", "col3", "col4", "col5"]]


def test_wide_characters_count_twice():
    table = Table(["name", "text"], [["東京", "大阪 " * 30]], notes=["名古屋 " * 30])
    assert max(map(cell_len, to_lines(table, 40))) <= 40


def test_a_column_has_one_number_of_decimals_and_the_best_is_bold():
    table = wide_table(2)
    assert table.groups[1:4] == ["", "M0 s", "M0 s"]
    assert table.headers[1:4] == ["Opt", "ours", "paper"]
    assert table.rows[0][1:6] == ("1234567.00", "0.12", "7.125", "1000.12", "1007.125")
    assert [k for k, cell in enumerate(table.rows[0]) if isinstance(cell, Best)] == [2, 3]
    assert "| **0.12** | **7.125** | 1000.12 |" in to_markdown(table)
    assert to_csv(table).startswith("instance,Opt,M0 s,M0 s printed*,")


def test_a_figure_that_gains_decimals_gains_its_own_and_a_printed_one_gains_none():
    values = [Value(Figure("-27.55"), -27.54626), Value(Figure("0.09999"), 0.099988)]
    columns = [Series("f", values, VALUES), Series("f", values, VALUES, is_printed=True)]
    table = set_table("", "", columns, [], [])
    assert table.rows == [("-27.54626", "-27.55"), ("0.09999", "0.09999")]


def test_a_run_that_was_cut_short_is_never_the_best():
    cells = Value(Figure(">1 [2, 3]"), 1, timed_out=True), Value(Figure("5.00"), 5)
    columns = [Series(str(k), [each], TIMES, contest="seconds") for k, each in enumerate(cells)]
    (row,) = set_table("", "", columns, [], []).rows
    assert list(map(type, row)) == [Figure, Best]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_fits_the_page_and_breaks_across_pages(tmp_path):
    body = to_latex(wide_table()) + r"See \ref{tab:9.9}."
    assert r"Wide.\newline Finding" in body and ", continued" not in body
    head = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{head}\n{body}\\end{{document}}")
    for _ in range(2):
        command = ["pdflatex", "-halt-on-error", "a.tex"]
        log = subprocess.check_output(command, cwd=tmp_path, text=True, errors="replace")
    assert not re.search("Overfull|undefined|multiply", log)
    assert int(re.search(r"\((\d+) pages", log)[1]) > 5
