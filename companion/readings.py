"""The name under which released notebooks import `companion.interpretations`."""

from companion.interpretations import CHOSEN

__all__ = ["CHOSEN"]
