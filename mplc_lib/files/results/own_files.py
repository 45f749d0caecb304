"""Whether an existing file is one that we wrote, in this release or an earlier one."""

import re
from pathlib import Path
from zipfile import BadZipFile

# Ours and the planner's. A table to which a user has added a column is theirs.
_HEADINGS = re.compile(
    r"(precision,start|node,precision)"
    r"(,(start|end|empty_on|empty_at)(_day|_date)?|,(duration|days|error|gap|slack|fragile|zone"
    r"|points?|sensor|path|share|senses|sends|next_hop))+"
)
_MARKS = {
    ".json": rb'\A\{\s*"format": \d+,\s*"method": ',
    ".geojson": rb'"role": "(sensor|relay|unused)", "energy": ',
    ".html": rb"by the model of Bulbul and Ercetin",
}
_BYTES_READ = 100_000


def is_our_own(path: Path) -> bool:
    """An empty file counts as ours, since replacing it loses nothing."""
    suffix = path.suffix.lower()
    with path.open("rb") as file:
        start = file.read(_BYTES_READ)
    if not start:
        return True
    if suffix == ".csv":
        return bool(_HEADINGS.fullmatch(start.splitlines()[0].decode("utf-8-sig", "replace")))
    if suffix == ".xlsx":
        return _is_our_workbook(path)
    return bool(re.search(_MARKS.get(suffix, _MARKS[".html"]), start))


def _is_our_workbook(path: Path) -> bool:
    from openpyxl import load_workbook

    try:
        with path.open("rb") as file:
            sheets = load_workbook(file, read_only=True).worksheets
            rows = [next(sheet.iter_rows(values_only=True), ()) for sheet in sheets]
    except (BadZipFile, KeyError, ValueError):
        return False
    return all(_HEADINGS.fullmatch(",".join(map(str, row))) for row in rows)
