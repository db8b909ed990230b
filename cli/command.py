"""How a function becomes a command: its options in groups, and their values."""

import inspect
import re
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import partial
from typing import Any, get_args, get_type_hints

from typer.core import TyperCommand, TyperGroup

_PLAIN_NUMBER = {int: r"[0-9]{1,18}", float: r"[0-9]+(\.[0-9]+)?"}


class _QuickToParse:
    """Typer imports Pydantic to convert a value, which takes as long as a small solve does."""

    callback: Callable[..., Any] | None

    def get_params(self, ctx: Any) -> list[Any]:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        kinds = get_type_hints(inspect.unwrap(self.callback)) if self.callback else {}
        for parameter in parameters:
            parameter.process_value = partial(_value, parameter, kinds.get(parameter.name))
        return parameters


class Commands(_QuickToParse, TyperGroup):
    """The program itself, or a command that has commands."""


class GroupedCommand(_QuickToParse, TyperCommand):
    """Lists options under their headings as plain text, which spares `--help` importing rich."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.params:
            default = f"{parameter.param_type_name.capitalize()}s"
            heading = getattr(parameter, "rich_help_panel", None) or default
            if record := parameter.get_help_record(ctx):
                sections.setdefault(heading, []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def with_groups(command: Callable[..., int]) -> Callable[..., int]:
    """Show Typer the fields of each dataclass parameter as options, and gather them again."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flat += inspect.signature(groups[name]).parameters.values()
        else:
            flat.append(parameter)

    def gathered(**values: Any) -> int:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        return command(**values)

    gathered.__name__, gathered.__doc__ = command.__name__, command.__doc__
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    gathered.__dict__["__signature__"] = signature
    return gathered


def _value(parameter: Any, kind: Any, ctx: Any, given: Any) -> Any:
    """A plain value at once. Any other is for Typer to convert, act on or refuse."""
    kinds = get_args(kind) or (kind,)
    if given is None and not parameter.required:
        return None
    is_as_declared = type(given) in kinds or (type(given) is list and list[str] in kinds)
    if is_as_declared and not parameter.callback:
        return given
    for number, pattern in _PLAIN_NUMBER.items():
        if number in kinds and isinstance(given, str) and re.fullmatch(pattern, given):
            return number(given)
    return type(parameter).process_value(parameter, ctx, given)
