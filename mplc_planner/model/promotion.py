"""How one of the library's records becomes the planner's subclass of it."""

from dataclasses import fields
from typing import Any, TypeVar

Record = TypeVar("Record")


def promoted(kind: type[Record], record: Any, **additions: Any) -> Record:
    """The record as a `kind`, with these values for the fields that the subclass adds."""
    if isinstance(record, kind) and not additions:
        return record
    values = {field.name: getattr(record, field.name) for field in fields(record) if field.init}
    return kind(**values | additions)
