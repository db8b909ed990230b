"""The K longest of a case and of the same turned round, which must agree rank by rank."""

from itertools import islice

from lpdp_cp import longest_paths
from tests import enumeration

from .runs import NO_PATH

COUNT = 5


def check_lists(case, turned, seconds):
    """Of any n answers one is not among a list's first n - 1, so its n-th bound holds for it."""
    lists = [_listed(one, seconds) for one in (case, turned)]
    for lengths, _ in lists:
        for _, bounds in lists:
            for rank, (length, bound) in enumerate(zip(lengths, bounds, strict=False), 1):
                shown = float(length) if isinstance(bound, float) else length
                assert shown <= bound, f"a bound of {bound} at rank {rank}, but a path of {shown}"


def _listed(case, seconds):
    """The exact lengths, longest first, and the bounds by rank."""
    graph, question = case.graph(), case.question
    results = list(islice(longest_paths(graph, **question, threads=1, time_limit=seconds), COUNT))
    found = [result for result in results if result.path is not None]
    ways = [(result.path, enumeration.keys_of(graph, result)) for result in found]
    distinct = {enumeration.identity(graph, *way, question) for way in ways}
    assert len(distinct) == len(found), "an answer comes twice"
    bounds = [result.upper_bound for result in results]
    if len(results) < COUNT and not (results and "stopped" in results[-1].stats):
        bounds.append(NO_PATH)
    lengths = [enumeration.checked_length(graph, result, question) for result in found]
    return sorted(lengths, reverse=True), bounds
