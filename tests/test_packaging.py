"""The declared dependencies, and the built wheel away from the checkout."""

import ast
import os
import runpy
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def by_name(lines):
    return {canonicalize_name(r.name): r.specifier for r in map(Requirement, lines)}


def declared(*extras):
    lines = [line for extra in extras for line in PROJECT["optional-dependencies"][extra]]
    found = by_name(PROJECT["dependencies"] + lines)
    return {name: bounds for name, bounds in found.items() if name != PROJECT["name"]}


def imports(*folders):
    """Top-level modules, wherever in a file they are imported."""
    files = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    nodes = [node for path in files for node in ast.walk(ast.parse(path.read_bytes()))]
    names = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    names += [n.module for n in nodes if isinstance(n, ast.ImportFrom) and not n.level]
    helpers = {path.stem for path in (ROOT / "tests" / "linksim").glob("*.py")}
    own = {"benchmarks", "channels", "linksim"} | helpers
    return {name.split(".")[0] for name in names} - own - sys.stdlib_module_names


def test_every_import_is_declared():
    providers = packages_distributions()
    for folders, extras in (
        (("channels", "linksim", "examples"), ("atmosphere", "cluster")),
        (("tests", "benchmarks", "tools"), ("atmosphere", "cluster", "docs", "test")),
    ):
        known = declared(*extras).keys()
        modules = imports(*folders)
        found = {m for m in modules if known & set(map(canonicalize_name, providers.get(m, [])))}
        assert modules == found


def test_every_dependency_has_a_lower_bound_and_a_pin_within_its_bounds():
    lowest = by_name(runpy.run_path(str(ROOT / "tools" / "lowest_pins.py"))["lowest_pins"]())
    assert lowest.keys() == declared("atmosphere", "cluster", "docs", "test").keys()
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pins = by_name(line for line in lines if not line.startswith("#"))
    for name, bounds in declared(*PROJECT["optional-dependencies"]).items():
        (pin,) = pins[name]
        assert pin.version in bounds, name


def test_make_chooses_only_pythons_that_the_project_allows():
    versions = runpy.run_path(str(ROOT / "tools" / "make_venv.py"))["VERSIONS"]
    assert PROJECT["requires-python"].startswith(f">={versions[0]}")
    assert all(version in SpecifierSet(PROJECT["requires-python"]) for version in versions)


def test_the_wheel_holds_every_file_and_runs(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("stab_linksim-*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    files = [path for package in ("channels", "linksim") for path in (ROOT / package).rglob("*")]
    source = {p.relative_to(ROOT).as_posix() for p in files if p.is_file()}
    assert packed == {name for name in source if "__pycache__" not in name}

    script = "import linksim.cli as cli; print(cli.__file__); cli.main(['check', 'pass'])"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and done.stdout.startswith(str(tmp_path / "site"))
