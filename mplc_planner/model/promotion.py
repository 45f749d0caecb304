"""How one of the library's records becomes the planner's subclass of it."""

from dataclasses import fields
from typing import Any, TypeVar

from mplc_lib.errors import expect

Record = TypeVar("Record")


def promoted(kind: type[Record], record: Any, **additions: Any) -> Record:
    """The record as a `kind`, with these values for the fields that the subclass adds."""
    expect(record, kind.__mro__[1], f"{kind.__name__}.of")
    if isinstance(record, kind) and not additions:
        return record
    values = {field.name: getattr(record, field.name) for field in fields(record) if field.init}
    return kind(**values | additions)
