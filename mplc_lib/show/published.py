"""What `make notebooks` recorded of each experiment, so that a run can tell how it differs.

A notebook's parameters cell is the only source of its parameters. Nobody edits this record.
"""

import json
from collections.abc import Iterable
from typing import Any

from mplc_lib.errors import InputError
from mplc_lib.show.places import RESULTS
from mplc_lib.sweeps.checkpoints import fingerprint

Parameters = dict[str, Any]
RECORD = RESULTS / "published.json"
INJECTED = "# Parameters\n"  # How the cell that papermill adds begins.


def read_record() -> dict[str, Any]:
    return dict(json.loads(RECORD.read_text("utf-8")))


EXPERIMENTS = sorted(read_record())


def _record_of(experiment: str) -> dict[str, Any]:
    if experiment not in (record := read_record()):
        raise InputError(f"unknown experiment {experiment!r}: choose from {', '.join(record)}")
    return dict(record[experiment])


def published(experiment: str) -> Parameters:
    return dict(_record_of(experiment)["parameters"])


def published_cells(experiment: str) -> list[str]:
    return str(_record_of(experiment)["cells"]).split()


def fingerprints(code: Iterable[str]) -> list[str]:
    """One for each cell that a reader may have written."""
    written = (cell.strip() for cell in code if not cell.startswith(INJECTED))
    return [fingerprint(cell)[:8] for cell in written if cell]
