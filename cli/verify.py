"""`lpdp-cp verify`."""

import os
from collections.abc import Hashable
from typing import Annotated

from lpdp_cp.errors import InputError
from lpdp_cp.formats import read_path
from lpdp_cp.model.network import Network
from lpdp_cp.result import printable, show_number

from .console import Exit, show, show_json
from .options import GraphFile, Json, Question, Quiet, Reading, argument
from .problem import Problem, read_problem


def verify(
    file: GraphFile,
    path_file: Annotated[
        str, argument("PATHFILE", "One vertex a line, or the output of solve --json.")
    ],
    question: Question,
    reading: Reading,
    json: Json = False,
    quiet: Quiet = False,
) -> int:
    """Check that a path is a simple path of the graph, and measure it.

    It must also meet whatever the question's options ask. Exits 0 if it is valid, 1 if not.

    \b
    Example:
      lpdp-cp verify roads.gr path.txt -s 1 -t 300
    """
    from lpdp_cp.model.answers import InvalidPath, path_length

    if file == path_file == "-":
        raise InputError("the graph and the path cannot both come from standard input")
    problem = read_problem(file, reading, question, free_ends=True, quiet=quiet)
    path: list[Hashable] = []
    length = None
    try:
        path = _read(path_file, problem.graph)
        length = path_length(problem.graph, path, cycle=problem.cycle)
        reason = _unmet(problem, path)
    except InvalidPath as error:
        reason = str(error)
        if not problem.cycle and len(path) > 2 and path[0] == path[-1]:
            reason += "; to check a cycle, give --cycle"

    if json:
        length, edges = (None, None) if reason else (length, len(path) - 1)
        show_json({"valid": not reason, "length": length, "edges": edges, "reason": reason})
    elif reason:
        show(f"not valid: {printable(reason)}")
    else:
        kind = "cycle" if problem.cycle else "path"
        edge_count = "1 edge" if len(path) == 2 else f"{len(path) - 1} edges"
        show(f"valid: a simple {kind} of length {show_number(length)}, with {edge_count}")
    return Exit.NO_PATH if reason else Exit.OK


def _read(path_file: str, network: Network) -> list[Hashable]:
    """A file that can be opened but names no vertices of this graph is not a valid path."""
    from lpdp_cp.model.answers import InvalidPath

    try:
        return read_path(path_file, network)
    except InputError as error:
        if path_file == "-" or (os.access(path_file, os.R_OK) and not os.path.isdir(path_file)):
            raise InvalidPath(str(error)) from None
        raise


def _unmet(problem: Problem, path: list[Hashable]) -> str | None:
    """The first of the question's demands that a simple path does not meet."""
    required = problem.via
    if problem.source is not None:
        if problem.cycle:
            required += (problem.source,)
        elif path[0] != problem.source:
            return f"it starts at {path[0]}, not at {problem.source}"
    if problem.target is not None and path[-1] != problem.target:
        return f"it ends at {path[-1]}, not at {problem.target}"
    visited = set(path)
    for vertex in required:
        if vertex not in visited:
            return f"it does not visit {vertex}"
    for vertex in problem.avoid:
        if vertex in visited:
            return f"it visits {vertex}, which is to be avoided"
    return None
