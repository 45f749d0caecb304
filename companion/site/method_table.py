"""The command line page's table of what each method refuses, from the packages' own tables."""

from itertools import groupby

from mplc_lib.model.extensions import FUNCTIONS, METHODS, OWN_RULE, Extension
from mplc_planner.model.additions import TAKEN_BY


def _as_markdown(name: str) -> str:
    if name == OWN_RULE:
        return f"[{name}](api.md#routing-rules)"
    return f"`{name}`"


def method_table() -> str:
    def refused(name: str) -> list[str]:
        additions = [addition for addition, methods in TAKEN_BY.items() if name not in methods]
        takes = (METHODS | FUNCTIONS)[name].takes
        return additions + [each.value for each in Extension if each not in takes]

    names = sorted(METHODS | FUNCTIONS, key=lambda name: (len(refused(name)), refused(name)))
    rows = (
        f"| {', '.join(map(_as_markdown, alike))} | {', '.join(what).capitalize() or 'Nothing'} |"
        for what, alike in groupby(names, refused)
    )
    return "\n".join(["| Method or function | What it refuses |", "|---|---|", *rows, ""])
