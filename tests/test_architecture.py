import ast
import subprocess
import sys
import zipfile

from conftest import ROOT

LAYERS = [
    "instances",
    "solvers",
    "cover",
    "problems",
    "bench",
    "published",
    "report",
    "tables",
    "cli",
]


def imports():
    for path in (ROOT / "pcbench").glob("*/**/*.py"):
        layer = path.relative_to(ROOT / "pcbench").parts[0]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                yield layer, node.module.split(".")
            elif isinstance(node, ast.Import):
                yield from ((layer, alias.name.split(".")) for alias in node.names)


def test_imports_point_one_way_so_no_algorithm_sees_a_published_value():
    for layer, module in imports():
        if module[0] == "pcbench" and len(module) > 1 and module[1] in LAYERS:
            assert LAYERS.index(module[1]) <= LAYERS.index(layer), (layer, module)


def test_only_the_solver_layer_imports_ortools():
    assert {layer for layer, module in imports() if module[0] == "ortools"} == {"solvers"}


def test_the_wheel_runs_outside_the_checkout(command, tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path)  # `python -m` prefers the current folder
    assert command.records("example20", "--algo", "gonzalez")[0]["objective"] == 55
    assert "4.12" in command("list", "tables").stdout
    where = [sys.executable, "-c", "import pcbench; print(pcbench.__file__)"]
    assert str(tmp_path) in subprocess.check_output(where, cwd=tmp_path, text=True)
