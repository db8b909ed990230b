"""Run the solver so that a signal yields its best result, and say what that result means."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

from lpdp_cp.errors import Interrupted
from lpdp_cp.result import Result, Status, printable

from . import signals
from .console import Exit, note
from .problem import Problem
from .progress import Reporter

T = TypeVar("T")


def interruptibly(
    function: Callable[..., T], salvage: Callable[[Interrupted], T], quiet: bool, **arguments: Any
) -> T:
    """Call `solve` or `compare` with a progress display. Signals must be deferred around this."""
    reporter = Reporter()
    try:
        with signals.raised():
            return function(**arguments, on_progress=None if quiet else reporter)
    except Interrupted as interrupted:
        return salvage(interrupted)
    except KeyboardInterrupt:
        # It came before the search began, so there is no result.
        reporter.close()
        note("interrupted")
        raise
    finally:
        reporter.close()


def exit_code(results: Iterable[Result]) -> Exit:
    """Success is to have a path."""
    return Exit.OK if any(result.path is not None for result in results) else Exit.NO_PATH


def explanation(problem: Problem, result: Result) -> str | None:
    """Why there is no path, or only a trivial one."""
    why = _explanation(problem, result)
    return why and printable(why)


def _explanation(problem: Problem, result: Result) -> str | None:
    source, target = problem.source, problem.target
    if result.status == Status.UNKNOWN:
        return "stopped before any path was found; one may still exist"
    if result.status == Status.INFEASIBLE:
        return _why_infeasible(problem)
    if source is not None and source == target:
        return (
            f"source and target are both {source}, so the path is that one vertex; "
            "for the longest round trip, give --cycle and no target"
        )
    return None


def _why_infeasible(problem: Problem) -> str:
    graph, source, target, cycle, via, avoid = problem
    if not graph.names:
        return "the graph has no vertices"
    if source is not None and target is not None:
        if not _reaches(problem, avoided=()):
            arcs = " along the arcs' directions" if graph.directed else ""
            return f"no path: {target} is unreachable from {source}{arcs}"
        if not _reaches(problem, avoided=avoid):
            return f"no path: {target} is unreachable from {source} without an avoided vertex"
    words = ["no simple cycle exists" if cycle else "no simple path exists"]
    if source is not None:
        words.append(f"through {source}" if cycle else f"from {source}")
    if target is not None:
        words.append(f"to {target}")
    if via:
        words.append("via " + ", ".join(map(str, via)))
    if avoid:
        words.append("that avoids " + ", ".join(map(str, avoid)))
    return " ".join(words)


def _reaches(problem: Problem, avoided: Iterable[Hashable]) -> bool:
    graph = problem.graph
    onward: list[list[int]] = [[] for _ in graph.names]
    for u, v in zip(graph.tails, graph.heads, strict=True):
        onward[u].append(v)
        if not graph.directed:
            onward[v].append(u)
    queue = [graph.index[problem.source]]
    seen = {*queue, *(graph.index[name] for name in avoided)}
    for u in queue:
        for v in onward[u]:
            if v not in seen:
                seen.add(v)
                queue.append(v)
    return graph.index[problem.target] in queue
