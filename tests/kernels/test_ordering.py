"""What is compiled first, and what is waited for, with a compiler that never gets anything done."""

import gc
import pickle
import threading
import time

import networkx as nx
import numpy as np
import pytest

import lpdp_cp
from lpdp_cp.combine import priced_joins, rehearsal
from lpdp_cp.engine.asking import ask
from lpdp_cp.engine.pipeline import Solve
from lpdp_cp.kernels import dispatch, native
from lpdp_cp.kernels.compilers import COMPILERS, NotCompiled, Order
from lpdp_cp.kernels.dispatch import Kernel
from lpdp_cp.model.network import Network
from lpdp_cp.model.strategy import Settings
from lpdp_cp.runtime.budget import Budget
from lpdp_cp.runtime.compiled import kernel


class Waited(Exception):
    pass


@pytest.fixture
def orders(monkeypatch):
    """By the kernel's name. Nothing is compiled, and a wait raises."""
    orders = {}

    def compiled(function):
        raise NotCompiled(orders.setdefault(function.__name__, Order(b"", cost=1.0)))

    def wait(order, flag):
        raise Waited

    for each in [k for k in gc.get_objects() if type(k) is Kernel]:
        monkeypatch.setattr(each, "_run", each._choose)
        monkeypatch.setattr(each, "_order", None)
    monkeypatch.setattr(native, "compiled", compiled)
    monkeypatch.setattr(dispatch, "_wait", wait)
    return orders


@pytest.fixture
def unrehearsed(monkeypatch):
    monkeypatch.setattr(rehearsal, "_REHEARSED", threading.Event())
    monkeypatch.setattr(rehearsal, "is_compiling", lambda: True)


def test_a_rehearsal_foresees_prices_and_joins_but_not_the_planning(orders, unrehearsed):
    rehearsal.rehearse_tables(5000)
    foreseen = {name for name, order in orders.items() if order.foreseen}
    assert foreseen >= {"sweep", "value_rows", "line_up", "pair_up"}
    assert {"_split", "_search_leaves"} <= set(orders) - foreseen


def test_a_small_problem_is_not_rehearsed_and_a_large_one_only_once(orders, unrehearsed):
    rehearsal.rehearse_tables(100)
    assert not orders
    rehearsal.rehearse_tables(5000)
    once = orders["sweep"].foreseen
    rehearsal.rehearse_tables(5000)
    assert orders["sweep"].foreseen == once


def test_a_rehearsal_orders_nothing_that_solves_do_not_need(unrehearsed):
    before = set(COMPILERS._orders)
    rehearsal.rehearse_tables(5000)
    assert not [pickle.loads(o.message) for n, o in COMPILERS._orders.items() if n not in before]


def test_the_joins_rehearse_for_their_problem(monkeypatch):
    sizes = []
    monkeypatch.setattr(priced_joins, "rehearse_tables", sizes.append)
    assert lpdp_cp.solve(nx.petersen_graph(), cycle=True, backend="join").length == 9
    assert sizes[0] == 15


def test_calls_to_come_outrank_recent_ones_and_those_outrank_old_ones():
    old = Order(b"old", 1.0, interpreted=0.9, last_call=time.monotonic() - 100)
    recent, coming, awaited = Order(b"recent", 1.0), Order(b"coming", 1.0), Order(b"awaited", 9.0)
    recent.note_call(0.5, foresight=0)
    coming.note_call(0.01, foresight=100)
    awaited.is_awaited = True
    ranked = sorted([awaited, recent, old, coming], key=lambda order: order.urgency)
    assert ranked == [old, recent, coming, awaited]


def glance(items, flag):
    return items[0]


@pytest.mark.parametrize("stopped", [0, 1])
def test_a_polling_kernel_is_not_awaited_once_a_whole_call_has_been_quick(orders, stopped):
    quick, items, flag = kernel(glance), np.ones(10**5, int), np.zeros(1, int)
    with pytest.raises(Waited):
        quick(items, flag)
    with dispatch.without_waiting():
        quick(items, flag + stopped)
    if stopped:
        with pytest.raises(Waited):
            quick(items, flag)
    else:
        assert quick(items, flag) == 1


def test_a_result_waits_for_no_kernel(orders):
    ring = Network(range(5), [0, 1, 2, 3, 4], [1, 2, 3, 4, 0], [1] * 5, False)
    solve = Solve(ask(ring, 0, 1), Settings(), Budget())
    solve.run()
    assert solve.result().path == [0, 4, 3, 2, 1]
    orders["_walk"].interpreted = 100.0
    assert solve.result().path == [0, 4, 3, 2, 1]
