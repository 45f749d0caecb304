"""The tables that are given as readings: one table, a folder, or a list of files and folders."""

import os
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from mplc_lib.errors import InputError
from mplc_planner.files.deployment.readings.rows import Log, Options
from mplc_planner.files.tables.dates import DateFormats

# Names that begin like this are hidden, or are a spreadsheet's locks, or come from a Mac's archive.
_NOT_THE_USERS = (".", "~$", "__MACOSX")


class Source(NamedTuple):
    """A `table` in memory, or its path. A file `in_a_folder` need not be a table of readings."""

    table: Any
    in_a_folder: bool


class Logs(NamedTuple):
    """The tables that were `read`, and the error for each file of a folder that was `refused`.

    The file that is likeliest to be a log comes first among those, since its error says most.
    """

    read: list[Log]
    refused: dict[Path, InputError]


def read_logs(given: Any, options: Options) -> Logs:
    sources = _sources(given)
    formats = DateFormats()
    logs = _read_each(sources, options, formats)
    if len(sources) > 1 and formats.should_choose_again:
        logs = _read_each(sources, options, formats)

    # A log has the same ending as most of the files, and is longer than a note.
    endings = Counter(table.suffix for table, in_a_folder in sources if in_a_folder)
    likeliest = sorted(logs.refused, key=lambda path: (-endings[path.suffix], -path.stat().st_size))
    if not logs.read:
        raise logs.refused[likeliest[0]]
    return Logs(logs.read, {path: logs.refused[path] for path in likeliest})


def _read_each(sources: list[Source], options: Options, formats: DateFormats) -> Logs:
    logs = Logs(read=[], refused={})
    for table, in_a_folder in sources:
        try:
            logs.read.append(Log(table, options, formats))
        except InputError as error:
            if not in_a_folder:
                raise
            logs.refused[table] = error
    return logs


def _sources(given: Any) -> list[Source]:
    """A list of anything but paths is itself a table, such as a list of records."""
    paths = given if isinstance(given, list | tuple) else [given]
    if not paths or not all(isinstance(each, str | os.PathLike) for each in paths):
        return [Source(given, in_a_folder=False)]
    sources = []
    for path in map(Path, paths):
        if path.is_dir():
            sources += [Source(file, in_a_folder=True) for file in _files_in(path)]
        else:
            sources.append(Source(path, in_a_folder=False))
    return sources


def _files_in(folder: Path) -> list[Path]:
    files = []
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        if path.is_file() and not any(part.startswith(_NOT_THE_USERS) for part in parts):
            files.append(path)
    if not files:
        raise InputError(f"the folder {folder} has no files of readings")
    return files
