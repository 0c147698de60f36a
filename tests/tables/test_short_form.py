"""The table as its paper prints it, and the words that lead it."""

import csv
import re
import shutil
import subprocess

import pytest
from conftest import ROOT, stored

from pcbench.bench.jobs import InstanceCache
from pcbench.output.panels import Ruler
from pcbench.tables.cells import Value
from pcbench.tables.names import CORE, table_names
from pcbench.tables.pieces import Heading, piece_of
from pcbench.tables.reading import read_config
from pcbench.tables.rows import Selection, plan_rows
from pcbench.tables.setting import TIMES, VALUES, Series

MINE = """
printed = "paper.csv"
claims = [{ optimum = "Best" }]
summary = ["average"]
columns = [
    { header = "Opt", show = "bounds", printed = "Best" },
    { header = "DBR2", run = "dbr2", show = "seconds", printed = "CPU" },
]
[[rows]]
instances = "example20"
p = "1-3"
[runs.dbr2]
"""


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        (["1-3", "4.5-4.12"], list(CORE)),
        (["1,2,3"], ["1", "2", "3"]),
        (["4.2-4.5,6.1"], ["4.2", "4.3", "4.5", "6.1"]),
        (
            ["shih-8-10", "robust-2-robust-3"],
            ["shih-8", "shih-9", "shih-10", "robust-2", "robust-3"],
        ),
        (["shih-6", "cp-models", "3-1"], ["shih-6", "cp-models", "3-1"]),
    ],
)
def test_ranges_and_lists_of_tables(typed, names):
    assert table_names(typed) == names


@pytest.mark.library("pmed1", "pmed2", "pmed3")
def test_three_rows_of_table_1_take_25_lines_at_80_columns(command, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    done = command("table", 1, "--only", "pmed1-3", "--out", "out")
    lines = done.stdout.splitlines()
    assert len(lines) + len(done.stderr.splitlines()) <= 25
    assert max(map(len, lines)) <= 80
    assert lines[1] == "All 3 optima match the paper."
    assert "40" not in " ".join(line for line in lines if not line.startswith(("pmed", "  ", "Av")))
    headers = [line.split() for line in lines if line.startswith("instance")]
    paper = ["instance", "n", "p", "Opt", "paper", "Daskin", "Ilhan", "Elloumi", "p-SBsearch"]
    assert headers == [paper, paper]
    assert re.search(r"^Average .*\n  paper +3\.57 +1\.27 +0\.40 +0\.13$", done.stdout, re.M)
    assert (tmp_path / "out" / "table-1.tex").read_text().count(r"\begin{tabular}") == 2
    assert "auto" not in (tmp_path / "out" / "table-1.md").read_text()
    assert "auto" in (tmp_path / "out" / "table-1-details.md").read_text()
    assert "Finished runs" in command("table", 1, "--only", 1, "--out", "out", "--details").stdout


def test_flags_choose_the_methods_and_replace_the_settings(command, tmp_path):
    flags = "--algo sbsearch --subproblem-limit 7 --no-warm-start --repeat 1 --only 1 --out out"
    command("table", 3, *flags.split())
    options = [record["options"] for record in stored(tmp_path / "out")]
    assert {(o["algorithm"], o["subproblem_limit"], o["warm_start"]) for o in options} == {
        ("sbsearch", 7, False)
    }
    assert "the methods here are sbsearch, auto" in command.refusal("table", 3, "--algo", "p3")


def test_a_longer_time_limit_takes_the_subproblem_limit_along():
    longer = {"time_limit": 3000}
    (row,) = plan_rows(read_config("3"), "laptop", Selection.parse(["1"]), InstanceCache(), longer)
    assert next(iter(row.jobs.values())).options.subproblem_limit == 1000


@pytest.mark.library
def test_a_dry_run_gives_the_usual_time_first(command):
    lines = command("table", "core", "--budget", "quick", "--dry-run").stderr.splitlines()
    assert re.match(r"In all, with \d at once: usually \d+ (seconds|minutes);", lines[0])
    assert [line.split(":")[0] for line in lines[1:]] == [f"Table {k}" for k in CORE]


def test_a_users_table_takes_its_printed_figures_from_their_file(command, tmp_path):
    (tmp_path / "mine.toml").write_text(MINE)
    rows = "Instance,p,Best,CPU\nexample20,1,65,1.5\nExample20,2,43,=1+1\nexample20,3,{},4.5\n"
    (tmp_path / "paper.csv").write_text(rows.format(35))
    assert "All 3 optima match the paper." in command("table", "mine.toml", "--out", "o").stdout
    written = list(csv.DictReader((tmp_path / "o" / "table-mine.csv").read_text().splitlines()))
    assert [row["DBR2 printed*"] for row in written[:3]] == ["1.5", "'=1+1", "4.5"]
    (tmp_path / "paper.csv").write_text(rows.format(34))
    shown = command("table", "mine.toml", "--out", "o", status=1).stdout
    assert "1 DIFFERS for no known reason (example20 p=3)" in shown
    (tmp_path / "paper.csv").write_text(rows.format(35) + "example20,3,36,1\n")
    assert "lines 4 and 5 are for the same case" in command.refusal("table", "mine.toml")


def test_a_printed_value_stands_beside_ours_where_it_fits_and_always_where_it_differs():
    def column(header, section, *cells, **more):
        return Series(header, [Value(cell, cell) for cell in cells], section, **more)

    columns = [
        Series("row", [Value("a"), Value("b")]),
        column("Opt", VALUES, 711, 163),
        column("Opt", VALUES, 710, 163, is_printed=True),
        column("cpu", TIMES, 1.5, 2.5),
        column("cpu", TIMES, 30, 40, is_printed=True),
    ]
    piece = piece_of(columns, "", Heading("", ""))
    forms = [piece.within(Ruler(len, 1, width)).rows for width in (30, 20, 10)]
    assert [form[0][1:] for form in forms] == [
        ("711", "710", "1.50", "30"),
        ("711", "710", "1.50"),
        ("711 (710)", "1.50"),
    ]
    assert forms[2][1][1] == "163"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_each_piece_of_the_main_tables_fits_one_page_under_a_caption_of_one_line(tmp_path):
    texts = [(ROOT / "results" / f"table-{name}.tex").read_text("utf-8") for name in CORE]
    body = "".join(texts).replace(r"\end{table}", r"\end{table}\clearpage")
    head = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "a.tex").write_text(f"{head}\n{body}\\end{{document}}", "utf-8")
    words = ["pdflatex", "-halt-on-error", "a.tex"]
    log = subprocess.check_output(words, cwd=tmp_path, text=True, errors="replace")
    assert not re.search("Overfull|too large|multiply", log)
    assert int(re.search(r"\((\d+) pages", log)[1]) == 2 * len(CORE)
    assert max(map(len, re.findall(r"\\caption\{(.*?)\}", body))) <= 72


def test_the_results_open_with_the_main_tables_and_test_their_main_claims():
    page = (ROOT / "results" / "README.md").read_text("utf-8")
    sections = page.partition("## How to read")[0].split("\n### ")[1:]
    assert [re.search(r"table-(.+?)\.md", each)[1] for each in sections] == list(CORE)
    main_claims = [re.search(r"^- .*", each, re.M)[0] for each in sections]
    assert sum("not tested" in claim for claim in main_claims) <= 1
    assert "|---" not in page
