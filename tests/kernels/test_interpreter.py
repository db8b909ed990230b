"""Every kernel gives the same results interpreted as compiled, on the calls of real solves."""

import gc
import random
import threading
from collections import Counter

import numpy as np
import pytest

from lpdp_cp.blocks.tables import ranking
from lpdp_cp.engine.samples import solve_samples
from lpdp_cp.kernels import interpreter
from lpdp_cp.kernels.compilers import COMPILERS
from lpdp_cp.kernels.dispatch import Kernel
from lpdp_cp.kernels.interpreter import interpret
from lpdp_cp.kernels.native import compiled
from lpdp_cp.kernels.source import Source, names_used
from lpdp_cp.runtime.compiled import (
    count_bits,
    kernel,
    leading_zeros,
    lowest_bit,
    multiply_add,
    scramble,
)
from tests import brute

LATE = 12  # Each kernel's first call is checked, and this one.
ONE_AT_A_TIME = threading.Lock()


def copied(value):
    if isinstance(value, np.ndarray):
        return value.copy()
    return tuple.__new__(type(value), map(copied, value)) if isinstance(value, tuple) else value


def flat(value):
    return [x for part in value for x in flat(part)] if isinstance(value, tuple) else [value]


def outcome(run, arguments):
    arguments = copied(arguments)
    return flat((run(arguments), arguments))


def interpreted_over(garbage, function, arguments):
    def empty(*shape_and_type):
        array = np.empty(*shape_and_type)
        array[...] = garbage
        return interpreter._wrapped(array)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(interpreter._numpy(), "empty", empty)
        return outcome(lambda arguments: interpret(function, arguments), arguments)


def assert_agreement(function, arguments):
    """What depends on the memory that a kernel is given is no result."""
    expected = outcome(lambda arguments: compiled(function)(*arguments), arguments)
    one, other = (interpreted_over(garbage, function, arguments) for garbage in (0, 85))
    for true, found, again in zip(expected, one, other, strict=True):
        assert type(found) is type(true), function.__name__
        true, found, again = np.atleast_1d(true, found, again)
        assert (found.dtype, found.shape) == (true.dtype, true.shape), function.__name__
        counts = found == again
        if true.dtype.kind == "f":
            assert np.allclose(found[counts], true[counts], 1e-9, 1e-9), function.__name__
        else:
            assert (found == true)[counts].all(), function.__name__


@pytest.fixture
def calls(monkeypatch):
    """Check some calls of each kernel, and count them all."""
    counts, call = Counter(), Kernel.__call__

    def checked(self, *arguments):
        counts[self] += 1
        if counts[self] in (1, LATE) and self.__name__ != "is_raised_soon":
            with ONE_AT_A_TIME:
                assert_agreement(self.function, copied(arguments))
        return call(self, *arguments)

    monkeypatch.setattr(Kernel, "__call__", checked)
    return counts


def test_the_samples_reach_every_kernel_and_each_agrees(calls):
    solve_samples(lambda: None)
    ours = {k for k in gc.get_objects() if type(k) is Kernel and "lpdp_cp" in str(k.__module__)}
    called = {
        k for caller in ours for k in names_used(caller.function).values() if isinstance(k, Source)
    }
    assert len(ours) > 60
    assert {k.__name__ for k in ours - called - set(calls)} == set()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("backend", ["join", "dfs", "auto"])
@pytest.mark.parametrize("weights", ["wide", "huge"])
def test_kernels_agree_on_wide_tables_and_on_weights_that_fill_a_word(
    calls, directed, backend, weights
):
    r = random.Random(f"{directed}{backend}{weights}")
    graph = brute.holey_grid(r, 5 if backend == "dfs" else 7, 7, weights)
    graph = brute.with_one_way_streets(graph, r) if directed else graph
    settings = brute.Settings(backend=backend, first_pairs=100, leaf_size=6, delays=False)
    assert brute.run(graph, settings, cycle=r.random() < 0.5).status == "optimal"
    assert len(calls) > 15


@pytest.mark.parametrize("slots", [4, 12, 14])
def test_ranks_agree_up_to_vectors_that_fill_a_word(slots):
    r, mates = np.random.default_rng(slots), np.zeros((90, 16), np.uint8)
    for row in mates:
        a, b = (2 + r.permutation(slots)).reshape(2, -1)
        row[a], row[b] = b, a
    used, order = (mates > 0) @ (1 << np.arange(16)), np.arange(90)
    unknown = np.zeros_like(ranking.VECTORS)  # Or only the compiled kernel would work them out.
    arguments = mates, used, r.integers(9, size=90), order, ranking.PAIRED, unknown
    assert_agreement(ranking.heaviest_bases.function, arguments)


@kernel
def arithmetic(words, narrow):
    out = np.empty((len(words), 7), np.int64)
    small = np.zeros(1, np.uint8)
    for i, byte in enumerate(narrow):
        small[0] = byte
        out[i, 0], out[i, 1] = scramble(words[i]), scramble(i + (1 << 62))
        out[i, 2] = count_bits(words[i]) + 100 * lowest_bit(words[i])
        out[i, 3] = leading_zeros(words[i])
        out[i, 4], out[i, 5] = (
            multiply_add(words[i], 1 << 62 | 3, words[i]),
            byte << 40 | 1 << narrow[i] % 60,
        )
        out[i, 6] = small[0] - 256 + 200 * small[0]
    return out


def test_words_wrap_around_and_narrow_integers_widen(monkeypatch):
    monkeypatch.setattr(COMPILERS, "in_process", True)
    words = np.array([0, -1, 1, 2**63 - 1, -(2**63), 2**32, 0x5555AAAA5555AAAA])
    narrow = np.array([0, 255, 9, 128, 59, 200, 17], np.uint8)
    found = interpret(arithmetic.function, (words, narrow))
    assert found.tolist() == compiled(arithmetic.function)(words, narrow).tolist()
    assert found[1, 2:].tolist() == [64, 0, -(1 << 62) - 4, 255 << 40 | 1 << 15, 50999]
