"""What happens to a flag that is given twice: its values are combined, or the command is refused.

argparse would keep the last value and drop the others in silence. In our `Parser`, a flag takes one
value unless it asks for `Gather` or `GatherRoles`. The same value given again is always harmless.
"""

import argparse
from typing import Any


class Parser(argparse.ArgumentParser):
    """A parser whose flags refuse a second, different value. Its subcommands are such parsers too.

    Attributes:
        given: The value of each flag that the current command line has set so far. The namespace
            cannot tell us, since it holds the defaults too.
    """

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.given: dict[str, Any] = {}
        self.register("action", None, _Once)
        self.register("action", "store", _Once)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        self.given = {}
        return super().parse_known_args(args, namespace)


class _Action(argparse.Action):
    """An action that decides a flag's value from the new value and from any earlier one."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        value = self.combined(parser.given.get(self.dest), values)
        parser.given[self.dest] = value
        setattr(namespace, self.dest, value)

    def combined(self, earlier: Any, new: Any) -> Any:
        raise NotImplementedError


class _Once(_Action):
    """A flag that has one value."""

    def combined(self, earlier: Any, new: Any) -> Any:
        if earlier is not None and earlier != new:
            raise argparse.ArgumentError(
                self, f"given twice, as {earlier!r} and as {new!r}, but it takes one value"
            )
        return new


class Gather(_Action):
    """A flag whose `type` gives a list. The lists are joined, and each item is kept once."""

    def combined(self, earlier: Any, new: Any) -> Any:
        items = list(earlier or [])
        for item in new:
            if item not in items:
                items.append(item)
        return items


class GatherRoles(_Action):
    """A flag whose `type` gives pairs of a role and its column. A role may have only one column."""

    def combined(self, earlier: Any, new: Any) -> Any:
        columns = dict(earlier or {})
        for role, column in new:
            first = columns.setdefault(role, column)
            if first.casefold() != column.casefold():
                raise argparse.ArgumentError(
                    self, f"{role} is given twice, as {role}={first} and as {role}={column}"
                )
        return columns
