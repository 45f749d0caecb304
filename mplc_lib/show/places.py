"""Where the book's data is, in a clone or in the installed wheel, and where a run's files go."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_INSTALLED = (_PACKAGE / "data").is_dir()
DATA = (_PACKAGE if _INSTALLED else _PACKAGE.parent) / "data"
ROOT = Path.cwd() if _INSTALLED else _PACKAGE.parent
RESULTS = DATA / "results"
WIDE_FIELD_RADIO = str(DATA / "networks" / "first_order_with_sensing.toml")
NOTEBOOKS = ROOT / "notebooks"
RUNS = ROOT / "runs"
