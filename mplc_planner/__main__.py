"""The `mplc` process."""

import gc
import sys

from mplc_planner.output.cli import main


def run() -> int:
    # Numba creates many objects that live to the end, and collecting slows start-up and exit.
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(run())
