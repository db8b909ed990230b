"""Talks and spread calls, among threads and among the workers of a real local cluster."""

from contextlib import contextmanager

import pytest

from lpdp_cp.cluster.connection import connect
from lpdp_cp.cluster.mail import Seat
from lpdp_cp.cluster.workers import cluster_crew
from lpdp_cp.runtime.budget import Budget, OutOfReach, Stopped
from lpdp_cp.runtime.crew import Crew
from lpdp_cp.runtime.threads import Team


@pytest.fixture(scope="module")
def client():
    with connect(workers=2) as connected:
        yield connected


@contextmanager
def crew_of(kind, client, budget):
    if kind == "threads":
        budget.team = Team(2)
        yield Crew()
        budget.team.close()
        return
    with pytest.MonkeyPatch.context() as patch, cluster_crew(None, None, client, None) as crew:
        patch.setattr(client, "direct_to_workers", False if kind == "by the scheduler" else None)
        yield crew


@pytest.fixture(params=["threads", "directly", "by the scheduler"])
def team(request, client):
    budget = Budget()
    with crew_of(request.param, client, budget) as crew:
        yield crew, budget


def chat(_budget, member, size, fails_at=None):
    heard = []
    for step in range(5):
        if step == fails_at:
            raise OutOfReach("no room")
        news = yield {1 - member: bytes([10 * member + step]) * size}
        heard.append(news[1 - member])
    return heard


def confer(crew, budget, *arguments):
    calls = dict(enumerate(zip(crew.places(budget), arguments, strict=True)))
    return crew.confer(chat, calls, budget)


def halve(_budget, number):
    if number % 2:
        raise OutOfReach("it is odd")
    return number // 2


@pytest.mark.parametrize("size", [1, 300_000])
def test_each_member_hears_the_other_s_messages_in_order(team, size):
    heard = confer(*team, (0, size), (1, size))
    assert heard[0] == [bytes([10 + step]) * size for step in range(5)]
    assert heard[1] == [bytes([step]) * size for step in range(5)]


@pytest.mark.parametrize("step", [0, 3])
def test_a_member_that_fails_leaves_none_waiting(team, step):
    with pytest.raises(OutOfReach, match="no room"):
        confer(*team, (0, 1), (1, 1, step))
    assert len(confer(*team, (0, 1), (1, 1))[0]) == 5


def test_spread_calls_answer_in_order_or_raise(team):
    crew, budget = team
    assert crew.spread(halve, [(2 * n,) for n in range(9)], budget) == list(range(9))
    with pytest.raises(OutOfReach, match="odd"):
        crew.spread(halve, [(2,), (3,), (4,)], budget)


def test_a_call_that_its_cancellation_overtakes_does_not_wait_for_a_partner(client):
    budget = Budget()
    with cluster_crew(None, None, client, None) as crew:
        first, second = crew.places(budget)
        assert first.run(budget, halve, 2) == second.run(budget, halve, 2) == 1
        first.link._send("cancel", 1).result()
        seat = Seat(0, 0, {0: first.link.address, 1: second.link.address})
        request = first.link.begin((chat, 0, 1), None, False, seat, False)
        request.answer.result(30)
        with pytest.raises(Stopped):
            request.result()
