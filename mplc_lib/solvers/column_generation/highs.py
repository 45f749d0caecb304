"""HiGHS, set up for many small changes to one programme, and never allowed to run for ever."""

from collections.abc import Callable, Mapping

import highspy
import numpy as np

from mplc_lib.errors import NumericalFailure
from mplc_lib.model.arrays import Floats, Ints

TOLERANCE = 1e-10  # The tightest that HiGHS accepts.
_PRIMAL, _DUAL = 4, 1
_PIVOTS_AT_A_TIME = 3_000  # Between slices, Python can see Ctrl-C.
_PIVOTS_FOR_EACH_ROW = 50
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    # New columns leave the basis primal feasible, and we scale the programme ourselves.
    "simplex_strategy": _PRIMAL,
    "simplex_scale_strategy": 0,
    "primal_simplex_bound_perturbation_multiplier": 0.0,
    "simplex_iteration_limit": _PIVOTS_AT_A_TIME,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
}
_INTERIOR: dict[str, object] = {
    "solver": "ipm",
    "primal_feasibility_tolerance": 1e-7,
    "dual_feasibility_tolerance": 1e-7,
}
_FALLBACKS: tuple[tuple[str, dict[str, object]], ...] = (
    ("current", {"simplex_strategy": _DUAL}),
    ("starting", {"simplex_primal_edge_weight_strategy": 0, "simplex_update_limit": 5}),
    (
        "starting",
        {"simplex_scale_strategy": 2, "primal_simplex_bound_perturbation_multiplier": 1.0},
    ),
    ("none", {}),
    ("none", {"simplex_strategy": _DUAL, "presolve": "on", "simplex_scale_strategy": 2}),
)


def new_programme(options: Mapping[str, object] = _OPTIONS) -> highspy.Highs:
    programme = highspy.Highs()
    _set_options(programme, options)
    if programme.run() == highspy.HighsStatus.kError:
        # HiGHS has one thread pool for a process, and someone else has already sized it.
        programme.setOptionValue("threads", 0)
    return programme


def add_rows(
    programme: highspy.Highs, lower: Floats, upper: Floats, columns: Ints, values: Floats
) -> None:
    """Add rows that all have the same number of entries."""
    count = len(lower)
    first = np.arange(count, dtype=np.int32) * (len(columns) // count)
    programme.addRows(count, lower, upper, len(columns), first, columns, values)


def optimise(programme: highspy.Highs, between_slices: Callable[[], None]) -> None:
    """Run primal simplex from the last basis, and other ways if that loses its footing."""
    start = programme.getBasis()
    if _run(programme, between_slices):
        return
    for basis, options in _FALLBACKS:
        if basis != "current":
            programme.clearSolver()
        if basis == "starting":
            programme.setBasis(start)
        usual = {name: programme.getOptionValue(name)[1] for name in options}
        _set_options(programme, options)
        solved = _run(programme, between_slices)
        _set_options(programme, usual)
        if solved:
            return
    raise NumericalFailure


def finishes_within(programme: highspy.Highs, pivots: int) -> bool:
    _set_options(programme, {"simplex_iteration_limit": pivots, "time_limit": _deadline(programme)})
    programme.run()
    programme.setOptionValue("simplex_iteration_limit", _PIVOTS_AT_A_TIME)
    return bool(programme.getModelStatus() != highspy.HighsModelStatus.kIterationLimit)


def leap(programme: highspy.Highs) -> None:
    """Move to a nearly optimal basis by the interior point method, if that finds one."""
    basis = programme.getBasis()
    _set_options(programme, _INTERIOR | {"time_limit": _deadline(programme)})
    programme.run()
    if programme.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        basis = programme.getBasis()
    _set_options(programme, {name: _OPTIONS[name] for name in _INTERIOR})
    programme.clearSolver()  # Or simplex would go on from its own last basis.
    programme.setBasis(basis)


def _deadline(programme: highspy.Highs) -> float:
    """Far more than a slice needs: this only ends a loop inside HiGHS that makes no pivots."""
    return float(programme.getRunTime() + 3 + programme.getNumRow() / 50)


def _set_options(programme: highspy.Highs, options: Mapping[str, object]) -> None:
    for name, value in options.items():
        programme.setOptionValue(name, value)


def _run(programme: highspy.Highs, between_slices: Callable[[], None]) -> bool:
    rows = programme.getNumRow()
    for _ in range(1 + _PIVOTS_FOR_EACH_ROW * rows // _PIVOTS_AT_A_TIME):
        programme.setOptionValue("time_limit", _deadline(programme))
        programme.run()
        status = programme.getModelStatus()
        if status == highspy.HighsModelStatus.kUnknown:
            # HiGHS says this of many a good answer, and our callers check them all anyway.
            info = programme.getInfo()
            return bool(info.max_primal_infeasibility < 1e-8 and info.max_dual_infeasibility < 1e-6)
        if status != highspy.HighsModelStatus.kIterationLimit:
            return bool(status == highspy.HighsModelStatus.kOptimal)
        between_slices()
    return False
