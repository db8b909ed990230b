"""Processes that start with nothing compiled, or with a store that is damaged or read-only."""

import json
import os
import subprocess
import sys

import psutil
import pytest

from lpdp_cp.kernels.source import fingerprint
from lpdp_cp.runtime.compiled import kernel, subkernel

SMALL_SOLVE = """
import sys, lpdp_cp
print(lpdp_cp.solve([(0, 1, 1), (1, 2, 2), (2, 0, 3), (2, 3, 1), (3, 4, 5), (4, 1, 1)]).length)
print("numba" in sys.modules)
"""
# The array is so long that the kernel is waited for.
ONE_KERNEL = """
import numpy as np
from lpdp_cp.kernels.compilers import COMPILERS
from lpdp_cp.kernels.dispatch import was_interpreted
from lpdp_cp.graph.adjacency import _adjacency, adjacency
{}
starts = adjacency(2, np.zeros(10**6, int), np.ones(10**6, int)).starts
assert starts.tolist() == [0, 10**6, 2 * 10**6] and not was_interpreted(_adjacency)
print("here" if COMPILERS.in_process else "elsewhere" if COMPILERS._orders else "stored")
"""
STOPPED_WHILE_COMPILING = """
import json, networkx as nx, psutil, lpdp_cp
graph, compilers = nx.grid_2d_graph(30, 30), set()

def interrupt(progress):
    compilers.update(child.pid for child in psutil.Process().children())
    if {interrupts} and progress.length and compilers:
        raise KeyboardInterrupt

try:
    result = lpdp_cp.solve(graph, (0, 0), (29, 28), time_limit={limit}, on_progress=interrupt)
except lpdp_cp.Interrupted as interrupted:
    result = interrupted.result
assert result.path is None or nx.is_simple_path(graph, result.path)
print(json.dumps([result.length, result.upper_bound, result.stats, list(compilers)]))
"""


@pytest.fixture
def start(tmp_path, pytestconfig):
    def start(program):
        return subprocess.Popen(
            [sys.executable, "-c", program],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
            cwd=pytestconfig.rootpath,
            stdout=subprocess.PIPE,
            text=True,
        )

    return start


def output(process):
    out = process.communicate(timeout=300)[0]
    assert process.returncode == 0
    return out.strip()


def stored(folder):
    return list(folder.glob("*/*"))


def test_a_small_problem_needs_neither_a_compiler_nor_numba(start, tmp_path):
    assert output(start(SMALL_SOLVE)) == "11\nFalse"
    assert not stored(tmp_path)


def test_two_processes_compile_at_once_and_a_damaged_file_is_made_again(start, tmp_path):
    both = [start(ONE_KERNEL.format("")) for _ in range(2)]
    assert "elsewhere" in set(map(output, both))
    assert output(start(ONE_KERNEL.format(""))) == "stored"
    (file,) = stored(tmp_path)
    file.write_bytes(file.read_bytes()[:5000])
    assert output(start(ONE_KERNEL.format(""))) == "elsewhere"
    assert file.stat().st_size > 5000


def test_a_read_only_store_is_read_and_new_kernels_go_to_a_temporary_one(start, tmp_path):
    read_only = (
        "from lpdp_cp.kernels import store\n"
        "store._is_writable, store._usual_roots = lambda root: False, list"
    )
    assert output(start(ONE_KERNEL.format(read_only))) == "elsewhere"
    assert not stored(tmp_path)
    output(start(ONE_KERNEL.format("")))
    assert output(start(ONE_KERNEL.format(read_only))) == "stored"


@pytest.mark.parametrize("python", ["false", "no such program"])
def test_without_another_process_this_one_compiles(start, python):
    assert output(start(ONE_KERNEL.format(f"import sys; sys.executable = {python!r}"))) == "here"


@pytest.mark.parametrize(("interrupts", "limit"), [(True, None), (False, 5)])
def test_a_stop_while_compiling_gives_a_path_and_a_bound(start, interrupts, limit):
    program = STOPPED_WHILE_COMPILING.format(interrupts=interrupts, limit=limit)
    length, bound, stats, compilers = json.loads(output(start(program)))
    assert (length or 0) <= 899 <= bound and (length or not interrupts)
    assert stats["compiling"] and compilers
    assert not any(map(psutil.pid_exists, compilers))


def test_a_kernel_s_fingerprint_follows_its_constants_and_what_it_calls():
    def made(step, factor):
        names = {"kernel": kernel, "subkernel": subkernel, "STEP": step}
        exec(f"@subkernel\ndef inner(x): return {factor} * x + STEP", names)
        exec("@kernel\ndef outer(x): return inner(x)", names)
        return fingerprint(names["outer"].function)

    assert made(1, 2) == made(1, 2)
    assert len({made(1, 2), made(2, 2), made(1, 3)}) == 3
