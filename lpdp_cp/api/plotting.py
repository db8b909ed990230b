"""`lpdp_cp.plot`: a picture of a result, with the engine's blocks if they are asked for."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING

from ..errors import InputError
from ..formats.libraries.graphs import as_network
from ..model.network import AnyGraph, Network
from ..result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(
    graph: AnyGraph,
    result: Result,
    ax: Axes | None = None,
    *,
    blocks: bool | Mapping[Hashable, int] = False,
) -> Axes:
    """Draw a graph with a result's path on it.

    A maze is drawn as its grid, and a graph whose vertices all have `pos`, or `x` and `y`, where
    it lies. Any other graph is laid out.

    Parameters
    ----------
    graph
        The graph that was solved.
    result
        Its result. Without a path, the graph is drawn alone.
    ax
        Where to draw. By default on a new figure, which needs no display and which pyplot does
        not know of: save it with `ax.figure.savefig`.
    blocks
        True colours the top blocks of the partition for a path with these ends. A mapping from
        vertex to number colours those groups instead.

    Returns
    -------
    The axes that were drawn on.

    Raises
    ------
    InputError
        If the result's path holds a vertex that the graph lacks.

    Examples
    --------
    >>> import networkx as nx
    >>> import lpdp_cp
    >>> graph = nx.petersen_graph()
    >>> lpdp_cp.plot(graph, lpdp_cp.solve(graph, 0, 2)).get_title()
    'Longest path: length 9'
    """
    from ..pictures.drawing import draw

    network = graph if isinstance(graph, Network) else _placed(graph)
    for name in result.path or ():
        if name not in network.index:
            raise InputError(f"the result is of another graph: this one has no vertex {name!r}")
    if isinstance(blocks, bool):
        blocks = _blocks_around(network, result.path or []) if blocks else {}
    return draw(network, result, blocks, ax)


def _placed(graph: AnyGraph) -> Network:
    import networkx as nx

    from ..pictures.places import with_positions

    if not isinstance(graph, nx.Graph):
        graph = as_network(graph, None).to_networkx()
    return with_positions(graph)


def _blocks_around(network: Network, path: list[Hashable]) -> Mapping[Hashable, int]:
    from .describing import block_numbers

    if len(path) < 2:
        return block_numbers(network)
    if path[0] == path[-1]:
        return block_numbers(network, path[0], cycle=True)
    return block_numbers(network, path[0], path[-1])
