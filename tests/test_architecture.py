import ast
import graphlib
import re
import subprocess
import sys
import zipfile

from conftest import ROOT

PACKAGE = ROOT / "pcbench"
LAYERS = [
    "output", "kernels", "instances", "solvers", "cover", "runs", "nearby", "search", "problems",
    "solving", "planning", "published", "bench", "checks", "maps", "report", "tables", "cli",
]  # fmt: skip
ENTRY_POINTS = "__init__", "__main__", "api"


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


MODULES = {module_name(path).removesuffix(".__init__"): path for path in PACKAGE.rglob("*.py")}


def imported_by(path):
    """Wherever in the file, for types alone too."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


IMPORTS = {name: set(imported_by(path)) for name, path in MODULES.items()}


def layer(module):
    """The small files at the top lie under every layer, and the entry points over them all."""
    first = MODULES[module].relative_to(PACKAGE).parts[0]
    if first.endswith(".py"):
        return len(LAYERS) if first.removesuffix(".py") in ENTRY_POINTS else -1
    return LAYERS.index(first)


def test_imports_point_one_way_so_no_algorithm_sees_a_published_value():
    for module, imported in IMPORTS.items():
        for other in imported & MODULES.keys():
            assert layer(other) <= layer(module), (module, other)


def test_no_imports_form_a_circle():
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) >= MODULES.keys()


def test_problems_holds_only_problems():
    assert [path.name for path in (PACKAGE / "problems").glob("*.py")] == ["__init__.py"]


def test_the_manual_lists_the_layers_in_order():
    page = (ROOT / "docs" / "architecture.md").read_text()
    assert re.findall(r"(?m)^\| `(\w+)` \|", page.partition("\n## ")[0]) == LAYERS


def test_only_the_solver_layer_imports_ortools():
    users = {name for name, used in IMPORTS.items() if any(m.startswith("ortools") for m in used)}
    assert {LAYERS[layer(name)] for name in users} == {"solvers"}


def test_the_wheel_runs_outside_the_checkout(command, tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path)  # `python -m` prefers the current folder
    assert command.records("example20", "--algo", "gonzalez", env={})[0]["objective"] == 55
    assert "4.12" in command("list", "tables", env={}).stdout
    where = [sys.executable, "-c", "import pcbench; print(pcbench.__file__)"]
    assert str(tmp_path) in subprocess.check_output(where, cwd=tmp_path, text=True)
