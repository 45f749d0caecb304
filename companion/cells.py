"""How a notebook's cells are arranged for a page: results first, and prose without its code."""

import ast
from typing import Any

Cell = dict[str, Any]


def tags(cell: Cell) -> list[str]:
    return list(cell["metadata"].get("tags", ()))


def results_first(cells: list[Cell]) -> list[Cell]:
    """A result can only be computed last, so the cells tagged `headline` move up to the opening."""
    opening, *rest = (cell for cell in cells if "lone" not in tags(cell))
    return [opening, *sorted(rest, key=lambda cell: "headline" not in tags(cell))]


def without_say(source: str) -> str:
    """The code of a cell, less the `say` calls whose text the reader sees anyway."""
    lines = source.splitlines()
    for statement in reversed(ast.parse(source).body):
        match statement:
            case ast.Expr(ast.Call(ast.Name("say"))):
                del lines[statement.lineno - 1 : statement.end_lineno]
    return "\n".join(lines).strip()


def is_set_up(source: str) -> bool:
    """Whether a cell is imports, with a line or two more at most."""
    body = ast.parse(source).body
    others = [each for each in body if not isinstance(each, ast.Import | ast.ImportFrom)]
    short = all(each.lineno == each.end_lineno for each in others)
    return short and len(others) <= 2 and len(body) > 2 * len(others)
