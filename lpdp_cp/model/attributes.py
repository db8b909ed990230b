"""Named values on edges or on vertices, gathered only when somebody asks for them.

An attribute is a column: one value for each edge, or each vertex, and None where it is missing.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

Attributes = Mapping[Any, Sequence[Any]]


@dataclass(frozen=True, eq=False)
class Records(Attributes):
    """The columns of a list of dictionaries."""

    records: Sequence[Mapping[Any, Any]]

    def __getitem__(self, name: Any) -> list[Any]:
        if name not in self:
            raise KeyError(name)
        return [record.get(name) for record in self.records]

    def __contains__(self, name: object) -> bool:
        return any(name in record for record in self.records)

    def __iter__(self) -> Iterator[Any]:
        return iter(dict.fromkeys(chain.from_iterable(self.records)))

    def __len__(self) -> int:
        return len(list(iter(self)))


@dataclass(frozen=True, eq=False)
class Converted(Attributes):
    """Columns that pass through `convert` on their way out."""

    columns: Mapping[Any, Any]
    convert: Callable[[Any], Sequence[Any]]

    def __getitem__(self, name: Any) -> Sequence[Any]:
        return self.convert(self.columns[name])

    def __contains__(self, name: object) -> bool:
        return name in self.columns

    def __iter__(self) -> Iterator[Any]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)


def as_records(attributes: Attributes, count: int) -> list[dict[Any, Any]]:
    """A new dictionary for each of `count` rows, without the values that are missing."""
    records: list[dict[Any, Any]] = [{} for _ in range(count)]
    for name, column in attributes.items():
        for record, value in zip(records, column, strict=True):
            if value is not None:
                record[name] = value
    return records


def picked(attributes: Attributes, rows: Sequence[int]) -> Attributes:
    """The attributes of these rows, in this order."""
    if isinstance(attributes, dict) and not attributes:
        return attributes
    return Converted(attributes, partial(_pick, rows))


def _pick(rows: Sequence[int], column: Sequence[Any]) -> list[Any]:
    return [column[row] for row in rows]
