"""From what was typed to what the library takes, and the checks that come before any work."""

import os
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

from lpdp_cp.errors import InputError
from lpdp_cp.formats import check_writable, find_vertex, load, read_path
from lpdp_cp.model.network import Network
from lpdp_cp.result import printable

from .console import note
from .options import Question, Reading


class Problem(NamedTuple):
    """A graph and a question about it, under the names of `solve`'s parameters."""

    graph: Network
    source: Hashable | None = None
    target: Hashable | None = None
    cycle: bool = False
    via: tuple[Hashable, ...] = ()
    avoid: tuple[Hashable, ...] = ()

    def keywords(self, *dropped: str) -> dict[str, Any]:
        """The problem as keyword arguments."""
        return {name: value for name, value in self._asdict().items() if name not in dropped}


def read_problem(
    file: str,
    reading: Reading,
    question: Question,
    *,
    free_ends: bool,
    quiet: bool,
    positions: bool = False,
) -> Problem:
    """Read the graph and find the question's vertices in it. A maze's marks are default ends."""

    if question.cycle and question.target:
        raise InputError("a cycle has no target: drop --target, or use --via to pass through it")
    network = load(file, positions=positions, **vars(reading))

    def vertex(flag: str, text: str) -> Hashable:
        try:
            return find_vertex(network, text)
        except InputError as error:
            raise InputError(f"{flag}: {error}") from None

    source = vertex("--source", question.source[-1]) if question.source else None
    target = vertex("--target", question.target[-1]) if question.target else None
    if maze := network.maze:
        if free_ends or question.cycle:
            network = replace(network, maze=maze._replace(source=None, target=None))
        else:
            source = maze.source if source is None else source
            target = maze.target if target is None else target
    via = tuple(vertex("--via", text) for text in question.via or ())
    avoid = tuple(vertex("--avoid", text) for text in question.avoid or ())
    tell_reading(network, quiet)
    for flag, given in ("--source", question.source), ("--target", question.target):
        if given and len(given) > 1 and not quiet:
            note(
                f"{flag} is repeated, and only the last counts: {printable(given[-1])}; "
                "for a choice of ends, use --any-source and --any-target"
            )
    return Problem(network, source, target, question.cycle, via, avoid)


def tell_reading(network: Network, quiet: bool) -> None:
    """Say how the file was read, and what else it could have meant."""
    if not quiet:
        note(printable(network.read_as))
        for warning in network.warnings:
            note(f"warning: {printable(warning)}")


def read_start(path_file: str | None, graph_file: str, problem: Problem) -> list[Hashable] | None:
    """The path that `--start-from` names."""
    if path_file == graph_file == "-":
        raise InputError("the graph and the path cannot both come from standard input")
    return None if path_file is None else read_path(path_file, problem.graph)


def check_outputs(graph_file: str | None, outputs: dict[str, str | None]) -> None:
    """Refuse files, given by flag, that cannot be written or would replace one that is needed."""

    taken = {os.path.realpath(graph_file): "the graph"} if graph_file else {}
    for flag, file in outputs.items():
        if file is None or file == "-":
            continue
        check_writable(file)
        real = os.path.realpath(file)
        if real in taken:
            raise InputError(f"{flag} {file} would overwrite {taken[real]}; choose another name")
        taken[real] = f"what {flag} writes"
