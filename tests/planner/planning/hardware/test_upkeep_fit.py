import runpy

import pytest

from mplc_lib.show.places import DATA
from mplc_planner.planning.hardware.presets import UPKEEP
from tests.planner.simulated import FITTED


def test_the_presets_upkeep_is_the_fit_to_the_simulator():
    script = runpy.run_path(str(DATA / "simulated" / "fit_upkeep.py"))
    assert script["FITTED_RUNS"] == FITTED
    assert script["fit_upkeep"]() == pytest.approx([1e6 * amperes for amperes in UPKEEP], abs=0.05)
