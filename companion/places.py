"""Where things are in the checkout."""

from mplc_lib.show.places import DATA, RESULTS, ROOT, RUNS

__all__ = ["DATA", "NOTEBOOKS", "RESULTS", "ROOT", "RUNS"]

NOTEBOOKS = ROOT / "notebooks"
