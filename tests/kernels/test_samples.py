import json
import subprocess
import sys

_COUNT_SIGNATURES = """
import gc, json
from lpdp_cp.kernels.dispatch import Kernel, compile_from_now_on
from lpdp_cp.kernels.native import compiled
from lpdp_cp.engine.samples import solve_samples
from tests import brute, enumeration

def signatures():
    kernels = [k for k in gc.get_objects() if type(k) is Kernel]
    return {f"{k.__module__}.{k.__name__}": len(compiled(k.function).signatures) for k in kernels}

compile_from_now_on()
solve_samples(lambda: None)
sampled = signatures()
for seed in range(160):
    r, graph, question = brute.case(seed, directed=seed % 3 == 0)
    brute.run(graph, brute.small_blocks(r, ["auto", "dfs", "join", "cpsat"][seed % 4]), **question)
for seed in range(120):
    r, graph, question = enumeration.case(seed, enumeration.KINDS[seed % 6])
    enumeration.run(graph, brute.small_blocks(r, "auto"), question)
grid = brute.holey_grid(r, 12, 12, "small")
for graph in grid, brute.with_one_way_streets(grid, r):
    brute.run(graph, brute.Settings(delays=False))
print(json.dumps([sampled, signatures()]))
"""


def test_the_samples_compile_everything_that_solves_need(pytestconfig):
    command = [sys.executable, "-c", _COUNT_SIGNATURES]
    output = subprocess.run(command, capture_output=True, check=True, cwd=pytestconfig.rootpath)
    sampled, later = json.loads(output.stdout)
    assert len(sampled) > 30
    assert later == sampled
