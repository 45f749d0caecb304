"""Make a search for a flag, such as `--last`, lead to its entry in the reference.

Sphinx drops the dashes from a query and ranks pages by the word that is left. Only an index entry
is matched whole, and a main one then comes first.
"""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_REFERENCE = "book/command_line"
_FLAG = re.compile(r"--[a-z][a-z-]*")


def _rank(paragraph: nodes.paragraph, flag: str) -> tuple[bool, bool, bool]:
    """Best is a table's cell that starts with the flag and names no other."""
    text = paragraph.astext()
    flags = _FLAG.findall(text)
    leads = text.startswith(flag) and flags[0] == flag
    own_cell = isinstance(paragraph.parent, nodes.entry) and set(flags) == {flag}
    return leads and own_cell, leads, own_cell


def index_flags(app: Sphinx, tree: nodes.document) -> None:
    if app.env.docname != _REFERENCE:
        return
    mentions: dict[str, list[nodes.paragraph]] = {}
    for paragraph in tree.findall(nodes.paragraph):
        for flag in _FLAG.findall(paragraph.astext()):
            mentions.setdefault(flag, []).append(paragraph)
    for flag, paragraphs in mentions.items():
        best = max(paragraphs, key=lambda paragraph: _rank(paragraph, flag))
        entry = best.parent.parent if isinstance(best.parent, nodes.entry) else best
        if not entry["ids"]:
            entry["ids"].append(f"flag-{flag.removeprefix('--')}")
        best.append(addnodes.index(entries=[("single", flag, entry["ids"][0], "main", None)]))
