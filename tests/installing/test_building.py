"""Building and installing a copy of the project, as a user would."""

import json
import os
import platform
import runpy
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
MAZE = ROOT / "tests/released/version-1/maze.txt"
BUILT = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
# Adjacency lists whose one vertex has a neighbour that does not exist.
READ_OUT_OF_BOUNDS = """
import numpy as np
from lpdp_cp.graph.kernels import dominator_intervals
lists = np.array([0, 1]), np.array([5]), np.array([0])
dominator_intervals(lists, lists, 0)
"""
OVERFLOW = """
import numpy as np
from lpdp_cp.model.float_bounds import Constraints
from lpdp_cp.model.kernels import add_multiples_of_rows
huge = np.array([2**62])
add_multiples_of_rows(Constraints(np.array([0, 1]), 0 * huge, huge, huge, 0), huge, huge.copy())
"""


@pytest.fixture
def clone(tmp_path):
    """The project's sources, with nothing built."""
    for folder in "lpdp_cp", "cli", "benchmarks", "tests":
        shutil.copytree(ROOT / folder, tmp_path / "clone" / folder, ignore=BUILT)
    for file in "pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "LICENSE":
        shutil.copy(ROOT / file, tmp_path / "clone")
    return tmp_path / "clone"


def python(*arguments, cwd, check=True, **variables):
    environment = os.environ | {"LPDP_CP_CHECKED": "0"} | variables
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env={name: str(value) for name, value in environment.items() if value is not None},
        capture_output=True,
        text=True,
    )
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


def install(source, folder, **variables):
    """The dependencies stay those of this environment."""
    python("-m", "pip", "install", "--no-deps", "--target", folder, source, cwd="/", **variables)


def assert_solves(folder):
    where = python("-c", "import lpdp_cp.graph.kernels as k; print(k.__file__)", cwd=folder)
    assert Path(where.stdout.strip()).is_relative_to(folder)
    results = json.loads(python("-m", "lpdp_cp", "compare", MAZE, "--json", cwd=folder).stdout)
    assert [(result["status"], result["length"]) for result in results] == [("optimal", 54)] * 3


def test_a_clone_that_is_not_built_says_what_to_do(clone):
    failed = python("-c", "from lpdp_cp import solve", cwd=clone, check=False)
    assert "pip install --editable ." in failed.stderr.splitlines()[-1]


def test_missing_python_headers_get_one_message(monkeypatch, tmp_path):
    check = runpy.run_path(str(ROOT / "setup.py"))["check_python_headers"]
    check()
    monkeypatch.setattr(sysconfig, "get_path", lambda _: str(tmp_path))
    with pytest.raises(SystemExit, match=r"Python's headers are not in .* python3\.\d+-dev"):
        check()


@pytest.mark.slow
def test_a_wheel_from_the_source_distribution_solves(clone, tmp_path):
    python("-m", "build", "--outdir", tmp_path / "dist", cwd=clone)
    [wheel] = (tmp_path / "dist").glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert not [name for name in names if name.startswith("bench") or name.endswith((".c", ".pyx"))]
    assert "lpdp_cp/graph/kernels.pyi" in names
    install(wheel, tmp_path / "installed")
    assert_solves(tmp_path / "installed")


@pytest.mark.slow
def test_a_git_url_installs_without_a_compiler_and_for_any_processor(clone, tmp_path):
    commit = ["-c", "user.name=test", "-c", "user.email=", "commit", "--quiet", "--message=All"]
    for words in ["init", "--quiet"], ["add", "."], commit:
        subprocess.run(["git", *words], cwd=clone, check=True)
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/git").symlink_to(shutil.which("git"))
    install(f"git+{clone.as_uri()}", tmp_path / "installed", PATH=tmp_path / "bin", CC=None)
    assert_solves(tmp_path / "installed")
    if platform.machine() == "x86_64" and shutil.which("objdump"):
        [module] = (tmp_path / "installed/lpdp_cp/blocks/lagrangian").glob("kernels.*.so")
        code = subprocess.check_output(["objdump", "--disassemble", module], text=True)
        assert "%xmm" in code and "%ymm" not in code


@pytest.mark.slow
def test_a_checked_build_passes_a_soak_and_stops_at_a_fault(clone, tmp_path):
    folder = tmp_path / "installed"
    install(clone, folder, LPDP_CP_CHECKED=1)
    shutil.copytree(clone / "tests", folder / "tests")
    assert_solves(folder)
    python("-m", "tests.soak", "--seed", 0, "--problems", 300, cwd=folder)
    for script, message in (READ_OUT_OF_BOUNDS, "Out of bounds"), (OVERFLOW, "integer overflow"):
        failed = python("-c", script, cwd=folder, check=False)
        assert failed.returncode != 0 and message in failed.stderr
