"""What a row of flags asks, as `lpdp-cp solve` itself reads them.

The command's own parser is used, so a flag that `solve` gains needs no change here.
"""

import shlex
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, fields
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from lpdp_cp import InputError
from lpdp_cp.formats import find_vertex, load
from lpdp_cp.model.network import Network

_PLAIN = ("source", "target", "cycle", "via", "avoid")
_NOT_IN_A_QUESTION = (
    *("backend", "threads", "time_limit", "memory_limit", "workers", "scheduler"),
    *("json", "quiet", "output", "plot", "plot_blocks", "route"),
)


@dataclass(frozen=True)
class Question:
    """`flags` are for `lpdp-cp solve`, and `verify_flags` those of them that `verify` takes.

    `further` names the flags that ask for more than ends, a cycle, via and avoid.
    """

    flags: tuple[str, ...]
    source: Hashable | None = None
    target: Hashable | None = None
    cycle: bool = False
    via: tuple[Hashable, ...] = ()
    avoid: tuple[Hashable, ...] = ()
    further: tuple[str, ...] = ()
    verify_flags: tuple[str, ...] = ()


def split_flags(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError as error:
        raise InputError(f"cannot split the flags {text!r}: {error}") from None


def ask(
    file: Path, flags: Sequence[str], read: Callable[..., Network] = load
) -> tuple[Network, Question]:
    """The graph and the question of `lpdp-cp solve FILE FLAGS`."""
    given = _given(flags)
    values = {option.name: value for option, value in given.items()}
    reading = [field.name for field in fields(import_module("lpdp_cp.cli.options").Reading)]
    network = read(file, **{name: values[name] for name in reading if name in values})

    cycle = values.get("cycle", False)
    if cycle and "target" in values:
        raise InputError("a cycle has no target: drop --target, or use --via to pass through it")
    ends: dict[str, Hashable | None] = {"source": None, "target": None}
    for end in ends:
        if end in values:
            ends[end] = find_vertex(network, values[end][-1])
        elif network.maze and not cycle and values.keys().isdisjoint(["free_ends", f"any_{end}"]):
            ends[end] = getattr(network.maze, end)
    via = tuple(find_vertex(network, text) for text in values.get("via", ()))
    avoid = tuple(find_vertex(network, text) for text in values.get("avoid", ()))
    for vertex in avoid:
        if vertex in (*ends.values(), *via):
            raise InputError(f"vertex {vertex} cannot be both visited and avoided")

    of_verify = {option.name for option in _command("verify").params}
    checked = [option for option in given if option.name in of_verify]
    further = [option.opts[-1] for option in checked if option.name not in (*reading, *_PLAIN)]
    spelled = [word for option in checked for word in _spelled(option, given[option])]
    question = Question(
        tuple(flags),
        ends["source"],
        ends["target"],
        cycle,
        via,
        avoid,
        tuple(further),
        tuple(spelled),
    )
    return network, question


@cache
def _command(name: str) -> Any:
    from typer.main import get_command

    # By name, because the source tree keeps the command line outside the package's folder.
    program: Any = get_command(import_module("lpdp_cp.cli.app").app)
    return program.commands[name]


def _given(flags: Sequence[str]) -> dict[Any, Any]:
    """Each option of `solve` that the flags set, and its value."""
    from typer import BadParameter

    usage_error: Any = BadParameter.__base__
    solve = _command("solve")
    try:
        context = solve.make_context("solve", ["FILE", *flags], help_option_names=[])
    except usage_error as error:
        cause = error.format_message()
        raise InputError(f"lpdp-cp solve does not take these flags: {cause}") from None
    given = {}
    for option in solve.params:
        typed = context.get_parameter_source(option.name).name == "COMMANDLINE"
        if typed and option.param_type_name == "option":
            if option.name in _NOT_IN_A_QUESTION:
                raise InputError(f"{option.opts[-1]} is no part of a question; drop it from flags")
            given[option] = context.params[option.name]
    return given


def _spelled(option: Any, value: Any) -> list[str]:
    if option.is_flag:
        return [option.opts[-1] if value else option.secondary_opts[-1]]
    values = value if option.multiple else [value]
    return [word for one in values for word in (option.opts[-1], str(one))]
