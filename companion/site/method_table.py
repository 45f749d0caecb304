"""The command line page's table of what each method refuses, from the library's own table."""

from itertools import groupby

from mplc_lib.model.extensions import FUNCTIONS, METHODS, Extension


def method_table() -> str:
    def refused(name: str) -> list[str]:
        return [each.value for each in Extension if each not in (METHODS | FUNCTIONS)[name].takes]

    names = sorted(METHODS | FUNCTIONS, key=lambda name: (len(refused(name)), refused(name)))
    rows = (
        f"| {', '.join(f'`{name}`' for name in alike)} | "
        f"{', '.join(what).capitalize() or 'Nothing'} |"
        for what, alike in groupby(names, refused)
    )
    return "\n".join(["| Method or function | What it refuses |", "|---|---|", *rows, ""])
