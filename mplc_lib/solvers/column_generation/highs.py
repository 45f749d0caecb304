"""HiGHS, set up for many small changes to one programme, and never allowed to run for ever."""

from collections.abc import Mapping

import highspy
import numpy as np

from mplc_lib.model.arrays import Floats, Ints
from mplc_lib.numerics import NumericalFailure, log
from mplc_lib.progress import report

TOLERANCE = 1e-10  # The tightest that HiGHS accepts.
_PRIMAL, _DUAL = 4, 1
_PIVOTS_AT_A_TIME = 3_000  # Between slices, Python can see Ctrl-C.
_PIVOTS_FOR_EACH_ROW = 50  # A few are usual. This only ends a cycle.
# HiGHS calls many a good answer unknown. Within these errors we take it, as our callers check it.
_PRIMAL_ERROR, _DUAL_ERROR = 1e-8, 1e-6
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
# Simplex polishes the barrier's answer, so that need not be as exact.
_BARRIER: dict[str, object] = {
    "solver": "ipm",
    "primal_feasibility_tolerance": 1e-7,
    "dual_feasibility_tolerance": 1e-7,
}
# When simplex fails, each of these in turn: the basis to start from, and the options to change.
_FALLBACKS: tuple[tuple[str, dict[str, object]], ...] = (
    ("current", {"simplex_strategy": _DUAL}),
    ("starting", {"simplex_primal_edge_weight_strategy": 0, "simplex_update_limit": 5}),
    (
        "starting",
        {"simplex_scale_strategy": 2, "primal_simplex_bound_perturbation_multiplier": 1.0},
    ),
    ("none", {}),
)
# A fallback gets this many slices, divided by the rows, and one at least. Most that work do so at
# once, and on a large programme a long one costs more than starting the curve again.
_FALLBACK_WORK = 500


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


def optimise(programme: highspy.Highs) -> None:
    """Run primal simplex from the last basis, and other ways if that loses its footing."""

    def status() -> str:
        return str(programme.modelStatusToString(programme.getModelStatus())).lower()

    start = programme.getBasis()
    if _run(programme):
        return
    for number, (basis, options) in enumerate(_FALLBACKS, 1):
        log.info("simplex ended as %s: trying fallback %d", status(), number)
        if basis != "current":
            programme.clearSolver()
        if basis == "starting":
            programme.setBasis(start)
        usual = {name: programme.getOptionValue(name)[1] for name in options}
        _set_options(programme, options)
        solved = _run(programme, most_slices=max(1, _FALLBACK_WORK // programme.getNumRow()))
        _set_options(programme, usual)
        if solved:
            log.info("fallback %d succeeded", number)
            return
    raise NumericalFailure(f"simplex ended as {status()}, however it was set up")


def finishes_within(programme: highspy.Highs, pivots: int) -> bool:
    _set_options(programme, {"simplex_iteration_limit": pivots, "time_limit": _deadline(programme)})
    programme.run()
    programme.setOptionValue("simplex_iteration_limit", _PIVOTS_AT_A_TIME)
    return bool(programme.getModelStatus() != highspy.HighsModelStatus.kIterationLimit)


def run_barrier(programme: highspy.Highs) -> None:
    """Move to a nearly optimal basis by the barrier method with crossover, if that finds one."""
    basis = programme.getBasis()
    _set_options(programme, _BARRIER | {"time_limit": _deadline(programme, rows_a_second=50)})
    programme.run()
    if programme.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        basis = programme.getBasis()
    _set_options(programme, {name: _OPTIONS[name] for name in _BARRIER})
    programme.clearSolver()  # Or simplex would go on from its own last basis.
    programme.setBasis(basis)


def start_without_rows(programme: highspy.Highs, left_out: Ints) -> None:
    """Give the programme the optimal basis of a copy that lacks the rows `left_out`.

    Those rows enter the basis as slack, and the next run of simplex repairs any that the copy's
    solution violates. If the copy cannot be solved, the programme stays as it was.
    """
    smaller = new_programme()
    smaller.passModel(programme.getLp())
    smaller.deleteRows(len(left_out), left_out)
    if not _run(smaller):
        return
    basis = smaller.getBasis()
    row_count = programme.getNumRow()
    kept = np.delete(np.arange(row_count), left_out)
    row_status = np.empty(row_count, object)
    row_status[left_out] = highspy.HighsBasisStatus.kBasic
    row_status[kept] = basis.row_status
    basis.row_status = row_status.tolist()
    programme.setBasis(basis)


def _deadline(programme: highspy.Highs, rows_a_second: int = 400) -> float:
    """Far more than a slice needs: this only ends a loop inside HiGHS that makes no pivots."""
    return float(programme.getRunTime() + 3 + programme.getNumRow() / rows_a_second)


def _set_options(programme: highspy.Highs, options: Mapping[str, object]) -> None:
    for name, value in options.items():
        programme.setOptionValue(name, value)


def _run(programme: highspy.Highs, most_slices: int | None = None) -> bool:
    slices = 1 + _PIVOTS_FOR_EACH_ROW * programme.getNumRow() // _PIVOTS_AT_A_TIME
    for _ in range(min(slices, most_slices or slices)):
        programme.setOptionValue("time_limit", _deadline(programme))
        programme.run()
        status = programme.getModelStatus()
        if status == highspy.HighsModelStatus.kUnknown:
            info = programme.getInfo()
            return bool(
                info.max_primal_infeasibility < _PRIMAL_ERROR
                and info.max_dual_infeasibility < _DUAL_ERROR
            )
        if status != highspy.HighsModelStatus.kIterationLimit:
            return bool(status == highspy.HighsModelStatus.kOptimal)
        report()
    return False
