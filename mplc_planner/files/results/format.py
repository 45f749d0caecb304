"""The planner's keys in a saved result, on top of those that the library writes and reads."""

import sys
from dataclasses import asdict, replace
from typing import Annotated, Any

import msgspec

from mplc_lib.errors import InputError
from mplc_lib.files.results import format as plain
from mplc_lib.files.results.format import Data, routes_to_list, typed
from mplc_lib.model.periods import Certificate
from mplc_lib.model.problem import Problem as PlainProblem
from mplc_planner.curve import Curve
from mplc_planner.model.network import Network
from mplc_planner.model.periods import Period, Stretch
from mplc_planner.model.problem import Georeference, Problem
from mplc_planner.model.promotion import promoted
from mplc_planner.model.radio import Hardware, Radio
from mplc_planner.planning.hardware.lorawan import SETTING
from mplc_planner.planning.hardware.presets import HARDWARE
from mplc_planner.planning.hardware.regions import REGIONS


def curve_to_dict(curve: Curve) -> Data:
    data = plain.curve_to_dict(curve)
    for period, keys in zip(curve.periods, data["curve"], strict=True):
        _add_to_period(keys, period)
    _add_to_problem(data["problem"], curve.problem)
    # These two are for other programs. `load` works them out again.
    data["lifetime_range"] = curve.lifetime_range
    data["warnings"] = curve._summary().warnings
    return data


def _add_to_period(data: Data, period: Period) -> None:
    if period.error is not None:
        data["error"] = period.error
        data["error_unit"] = period.error_unit
        if period.baseline_error is not None:
            data["baseline_error"] = period.baseline_error
    if period.ceiling:
        data["ceiling"] = vars(period.ceiling)
    if period.stretches:
        data["stretches"] = [
            {
                "duration": stretch.duration,
                "parents": stretch.parents,
                "routes": routes_to_list(stretch.routes),
            }
            for stretch in period.stretches
        ]


def _add_to_problem(data: Data, problem: Problem) -> None:
    network, radio = problem.network, problem.network.radio
    if radio.idle is not None:
        data["radio"]["idle"] = radio.idle
    if radio.hardware:
        data["hardware"] = asdict(radio.hardware)
    if problem.georeference:
        data["georeference"] = asdict(problem.georeference)
    if network.idle is not None:
        data["idle"] = network.idle.tolist()
    if problem.last is not None:
        data["last"] = problem.last
    if problem.turns:
        data["turns"] = True


class _SavedGeoreference(msgspec.Struct):
    centre: tuple[float, float] | None
    corner: tuple[float, float]
    crs: str | None
    unit: Annotated[float, msgspec.Meta(gt=0, le=sys.float_info.max)]


class _ProblemKeys(msgspec.Struct):
    """Only the types are checked here. The model's own constructors check the values."""

    radio: Data
    georeference: _SavedGeoreference | None = None
    hardware: Hardware | None = None
    # Format 2 added these fields.
    idle: list[float] | None = None
    last: float | None = None
    # Format 3 added this field.
    turns: bool = False


class _PeriodKeys(msgspec.Struct):
    error: float | None = None
    error_unit: str = ""
    baseline_error: float | None = None
    ceiling: Certificate | None = None  # Format 3 added this field.
    stretches: tuple[Stretch, ...] = ()  # Format 4 added this field.


class _ResultKeys(msgspec.Struct):
    curve: list[_PeriodKeys]
    problem: _ProblemKeys


def curve_from_dict(data: Any) -> Curve:
    """The curve that `curve_to_dict` gave this data for, in this release or an earlier one."""
    curve = plain.curve_from_dict(data)
    saved = typed(data, _ResultKeys)
    periods = tuple(
        promoted(Period, period, **msgspec.structs.asdict(keys))
        for period, keys in zip(curve.periods, saved.curve, strict=True)
    )
    problem = _with_additions(curve.problem, saved.problem)
    return promoted(Curve, curve, problem=problem, periods=periods)


def _fits(hardware: Hardware, problem: PlainProblem) -> bool:
    """Whether the rest of the planner could read this hardware."""
    is_lorawan, levels = hardware.preset == "lorawan", problem.network.radio.power_levels
    return (
        len(hardware.settings) == len(hardware.airtime) == len(levels)
        and hardware.preset in (*HARDWARE, "tsch")  # Results up to format 4 may have the last.
        and (is_lorawan or hardware.confirmed)
        and (hardware.preset == "6tisch" or hardware.caution == 1)
        and hardware.region in ((None, *REGIONS) if is_lorawan else (None,))
        and (not is_lorawan or all(map(SETTING.fullmatch, hardware.settings)))
        and set(hardware.repeaters) <= set(problem.network.ids)
    )


def _with_additions(problem: PlainProblem, saved: _ProblemKeys) -> Problem:
    hardware = saved.hardware
    if hardware and not _fits(hardware, problem):
        raise InputError("its hardware does not fit its radio or its nodes")
    if hardware and hardware.preset == "lorawan" and hardware.region is None:
        hardware = replace(hardware, region="EU868")  # Results that name no band all used this one.
    radio = promoted(Radio, problem.network.radio, idle=saved.radio.get("idle"), hardware=hardware)
    network = promoted(Network, problem.network, radio=radio, idle=saved.idle)
    georeference = None
    if saved.georeference is not None:
        georeference = Georeference(**msgspec.structs.asdict(saved.georeference))
    return promoted(
        Problem,
        problem,
        network=network,
        last=saved.last,
        turns=saved.turns,
        georeference=georeference,
    )
