"""The options that several commands share, in groups."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from lpdp_cp.formats import FORMATS

READING, QUESTION, SEARCH, LIMITS, CLUSTER, OUTPUT = (
    "Reading the file",
    "The question",
    "The search",
    "Limits",
    "On a Dask cluster",
    "Output",
)


def option(panel: str | None, spelling: str, help: str) -> Any:
    """An option spelled as the help shows it, such as `-s --source V`."""
    flags = [word for word in spelling.split() if word.startswith("-")]
    metavar = next((word for word in spelling.split() if word not in flags), None)
    return typer.Option(
        *flags, metavar=metavar, help=help, rich_help_panel=panel, show_default=False
    )


def argument(metavar: str, help: str) -> Any:
    """A required argument."""
    return typer.Argument(metavar=metavar, help=help, show_default=False)


GraphFile = Annotated[str, argument("FILE", "The graph, gzipped or not; - is standard input.")]
Directed = Annotated[
    bool | None,
    option(READING, "--directed/--undirected", "Override what the file says."),
]
# Lists, so that a repeat can be seen. The last one counts.
Source = Annotated[list[str] | None, option(QUESTION, "-s --source V", "The path starts here.")]
Target = Annotated[list[str] | None, option(QUESTION, "-t --target V", "The path ends here.")]
FreeEnds = Annotated[bool, option(QUESTION, "--free-ends", "Ignore a maze's marked ends.")]
Partition = Annotated[
    str | None,
    option(SEARCH, "--partition NAME", "fast, eco or strong. Default: the solver's choice."),
]
StartFrom = Annotated[
    str | None,
    option(SEARCH, "--start-from PATHFILE", "Begin with this path, and return none shorter."),
]
Seed = Annotated[int, option(SEARCH, "--seed N", "Seeds every random choice. Default: 0.")]
Json = Annotated[bool, option(OUTPUT, "--json", "Print JSON and nothing else.")]
Quiet = Annotated[bool, option(OUTPUT, "-q --quiet", "No progress and no notes; errors remain.")]


@dataclass(frozen=True)
class Reading:
    """The keyword arguments of `formats.load`."""

    format: Annotated[
        str | None,
        option(
            READING, "--format NAME", f"{', '.join(FORMATS)}. Default: by content and extension."
        ),
    ] = None
    directed: Directed = None
    weight: Annotated[
        str | None, option(READING, "--weight NAME", "The column or attribute with the weights.")
    ] = None
    ends: Annotated[
        str | None, option(READING, "--ends A,B", "An edge list's two columns, by name or number.")
    ] = None
    wall: Annotated[
        str | None, option(READING, "--wall CHARS", "The characters that are wall in a maze.")
    ] = None
    unweighted: Annotated[bool, option(READING, "--unweighted", "Every edge weighs 1.")] = False
    encoding: Annotated[
        str | None,
        option(READING, "--encoding NAME", "A code page, such as cp1251. Default: detected."),
    ] = None


@dataclass(frozen=True)
class Question:
    """Which paths count, with vertices as the user typed them."""

    source: Source = None
    target: Target = None
    cycle: Annotated[
        bool, option(QUESTION, "--cycle", "A cycle, through the source if there is one.")
    ] = False
    via: Annotated[
        list[str] | None, option(QUESTION, "--via V", "The path visits V. Repeatable.")
    ] = None
    avoid: Annotated[
        list[str] | None, option(QUESTION, "--avoid V", "The path stays off V. Repeatable.")
    ] = None
    any_source: Annotated[
        list[str] | None, option(QUESTION, "--any-source V", "It may start at V. Repeatable.")
    ] = None
    any_target: Annotated[
        list[str] | None, option(QUESTION, "--any-target V", "It may end at V. Repeatable.")
    ] = None
    trail: Annotated[
        bool, option(QUESTION, "--trail", "No edge twice, but vertices may repeat.")
    ] = False
    induced: Annotated[
        bool, option(QUESTION, "--induced", "No edge of the graph is a chord of the path.")
    ] = False
    vertex_weight: Annotated[
        str | None, option(QUESTION, "--vertex-weight NAME", "Each vertex adds this attribute.")
    ] = None
    max_edges: Annotated[int | None, option(QUESTION, "--max-edges N", "At most N edges.")] = None
    budget: Annotated[
        list[str] | None,
        option(QUESTION, "--budget NAME=LIMIT", "Caps the sum of an edge attribute. Repeatable."),
    ] = None
    top: Annotated[int | None, option(QUESTION, "--top K", "The K longest, longest first.")] = None


@dataclass(frozen=True)
class Search:
    """Keyword arguments of `solve` and `compare`, which check the values."""

    partition: Partition = None
    max_boundary: Annotated[
        int | None,
        option(SEARCH, "--max-boundary N", "cpsat takes over above blocks this wide; 0: vertices."),
    ] = None
    seed: Seed = 0
    time_limit: Annotated[
        float | None,
        option(LIMITS, "--time-limit SECONDS", "Then stop, with the best path and a bound."),
    ] = None
    gap: Annotated[
        float | None,
        option(LIMITS, "--gap SHARE", "Stop once the gap is at most this, such as 0.01."),
    ] = None
    memory_limit: Annotated[
        str | None,
        option(LIMITS, "--memory-limit SIZE", "Such as 4G. Default: a safe share of what is free."),
    ] = None
    threads: Annotated[int | None, option(LIMITS, "--threads N", "Default: all usable cores.")] = (
        None
    )
    workers: Annotated[
        int | None, option(CLUSTER, "--workers N", "Start a local cluster of N processes.")
    ] = None
    scheduler: Annotated[
        str | None, option(CLUSTER, "--scheduler ADDRESS", "Use your own cluster.")
    ] = None
