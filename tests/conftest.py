import pytest
from hypothesis import settings

from lpdp_cp.engine.warmup import compile_all

# The same examples on every run, and no deadline: speed belongs in the benchmarks.
settings.register_profile("quick", derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _kernels():
    compile_all()
