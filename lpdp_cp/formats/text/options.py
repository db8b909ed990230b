"""What the user said about how to read a file."""

from typing import NamedTuple

from .document import Document, quote


class Options(NamedTuple):
    directed: bool | None = None
    weight: str | None = None
    unweighted: bool = False
    ends: tuple[str, str] | None = None
    wall: str | None = None
    format: str | None = None
    vertex_weight: str | None = None  # The attribute that the question takes for them.

    @property
    def default_weight(self) -> int:
        """Of an edge that has none."""
        return 1 if self.vertex_weight is None else 0

    @property
    def plain(self) -> bool:
        """Whether every row of a table is an edge, whatever the file seems to say of itself."""
        return self.format is not None and self.ends is not None

    def refuse_weight_name(self, document: Document, kind: str) -> None:
        """For formats whose one weight has no name but the usual one."""
        if self.weight not in (None, "weight"):
            raise document.error(
                None, f"{kind} has no weight named {quote(self.weight)}; leave out --weight"
            )
