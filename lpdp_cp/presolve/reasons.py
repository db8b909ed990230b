"""Why a question has no answer, in words, where the reductions of presolve alone show it."""

from dataclasses import replace

import numpy as np

from ..graph.adjacency import adjacency
from ..graph.kernels import breadth_first
from ..model.problem import FREE
from ..model.question import Question, only_one
from ..result import kind_of_answer
from ..runtime.arrays import Flags
from .translating import translate


def why_infeasible(question: Question) -> str | None:
    """A reason, or None if it takes a search to see that there is no answer."""
    if not question.network.names:
        return "the graph has no vertices"
    if reason := why_unreachable(question):
        return reason
    kind = kind_of_answer(question.cycle, question.trail)
    if _may_stay_put(question):
        return None  # Presolve's edges say nothing of a path that needs none.
    is_usable = _usable_vertices(replace(question, budgets=()))
    if len(missed := np.flatnonzero(question.required & ~is_usable)):
        return _why_not_passed(question, kind, int(missed[0]))
    if not is_usable.any():
        is_free = question.through is None and not question.avoided.any() and not question.induced
        return f"the graph has no {kind}" if question.cycle and is_free else None
    if question.budgets:
        is_usable = _usable_vertices(question)
        if not is_usable.any() or (question.required & ~is_usable).any():
            return f"no such {kind} can keep to {_limits(question)}"
    return None


def _may_stay_put(question: Question) -> bool:
    """Whether a single vertex could be both ends, and all that is required."""
    can_be = ~question.avoided
    for marks in question.starts, question.finishes:
        can_be = can_be if marks is None else can_be & marks
    required = np.flatnonzero(question.required)
    return not question.cycle and len(required) <= 1 and bool(can_be[required].all() & can_be.any())


def why_unreachable(question: Question) -> str | None:
    """Say so if there is a single source, and a single target that cannot be reached from it."""
    network, source, target = question.network, *map(only_one, (question.starts, question.finishes))
    if FREE in (source, target) or _reached(question, source, by=question.open_edges)[target]:
        return None
    words = f"{network.names[target]} is unreachable from {network.names[source]}"
    every_edge = np.ones(len(network.tails), np.bool_)
    if question.avoided.any() and _reached(question, source, by=every_edge)[target]:
        return words + " without an avoided vertex"
    return words + (" along the arcs' directions" if network.directed else "")


def _why_not_passed(question: Question, kind: str, missed: int) -> str | None:
    """Presolve keeps what goes with one required vertex, so another one may be at fault."""
    names, others = question.network.names, np.flatnonzero(question.required).tolist()
    first = next((v for v in others if v != missed), missed)

    def can_pass(*vertices: int) -> bool:
        via = np.isin(np.arange(len(names)), vertices)
        only_those = replace(question, budgets=(), through=None, via=via)
        return _may_stay_put(only_those) or bool(_usable_vertices(only_those)[via].all())

    for v in missed, first:
        if not can_pass(v):
            return f"no {kind} passes {names[v]}, which {_obstacle(question, v)}"
    if not can_pass(first, missed):
        return f"no {kind} passes both {names[first]} and {names[missed]}"
    return None


def _obstacle(question: Question, v: int) -> str:
    tails, heads = question.network.ends
    touches = (tails == v) | (heads == v)
    is_at = touches & question.open_edges
    if not is_at.any():
        return "has edges only to avoided vertices" if touches.any() else "has no edges"
    if not question.cycle:
        return "lies on no such way between the ends"
    once_avoided = ", once the avoided vertices are gone" if question.avoided.any() else ""
    onward = heads[is_at & (tails == v)].tolist()
    if question.network.directed and not _reached(question, *onward, by=question.open_edges)[v]:
        return f"has no way back along the arcs' directions{once_avoided}"
    return f"lies behind a bridge, as a dead end does{once_avoided}"


def _usable_vertices(question: Question) -> Flags:
    translation = translate(question)
    is_usable, problem = np.zeros(translation.problem.size, np.bool_), translation.problem
    is_usable[problem.tails] = is_usable[problem.heads] = True
    return is_usable[: len(question.network.names)]


def _reached(question: Question, *starts: int, by: Flags) -> Flags:
    """The vertices that some edges lead to from any of the starts."""
    network, (tails, heads) = question.network, question.network.ends
    root = len(network.names)
    tails = np.append(tails[by], np.full(len(starts), root))
    heads = np.append(heads[by], np.array(starts, np.int64))
    _, roots, _ = breadth_first(adjacency(root + 1, tails, heads, not network.directed), root)
    return roots[:root] == root


def _limits(question: Question) -> str:
    names = dict.fromkeys("edges" if one.name is None else one.name for one in question.budgets)
    return "the limit on " + " and ".join(map(str, names))
