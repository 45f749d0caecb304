"""A curve and its whole problem as plain data: what the command prints and `save` writes.

Saved files must open in every later release. Add keys freely; to change one, or to add one that
an older release must not ignore, add a format and keep reading the old ones. A result is saved in
the lowest format that holds it.
"""

import math
import sys
from dataclasses import asdict, replace
from typing import Annotated, Any

import msgspec

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError
from mplc_lib.files.radio_file import fits_format_1, radio_from_dict, radio_to_dict
from mplc_lib.model.levels import Level
from mplc_lib.model.network import Link, Network
from mplc_lib.model.periods import Period, Skipped, UtilityCertificate
from mplc_lib.model.problem import Georeference, Problem, takes_turns
from mplc_lib.model.radio import Hardware

FORMATS = (1, 2, 3)
Data = dict[str, Any]


def curve_to_dict(curve: Curve) -> Data:
    return {
        "format": _lowest_format(curve.problem),
        "method": curve.method,
        "nodes": len(curve.problem.network),
        "lifetime": curve.lifetime,
        "curve": [
            {
                "precision": period.precision,
                "start": period.start,
                "duration": period.duration,
                "end": period.end,
                "gap": period.gap,
                "slack": period.slack,
                "sensitivity": period.sensitivity,
                "fragile": period.fragile,
                "routes": [
                    {"point": r.point, "path": r.path, "share": r.share} for r in period.routes
                ],
                "certificate": period.certificate and vars(period.certificate),
            }
            | (
                {}
                if period.error is None
                else {"error": period.error, "error_unit": period.error_unit}
                | (
                    {}
                    if period.baseline_error is None
                    else {"baseline_error": period.baseline_error}
                )
            )
            | ({"ceiling": vars(period.ceiling)} if period.ceiling else {})
            for period in curve.periods
        ],
        "skipped": [asdict(level) for level in curve.skipped],
        "certificate": curve.certificate and vars(curve.certificate),
        "problem": _problem_to_dict(curve.problem)
        | _later_keys(curve.problem)
        | ({"turns": True} if curve.problem.turns else {}),
    }


def _lowest_format(problem: Problem) -> int:
    if takes_turns(problem) or any(len(link) > 3 for link in problem.network.links or ()):
        return 3
    zones = any(level.zones for level in problem.levels)
    return 2 if _later_keys(problem) or zones or not fits_format_1(problem.network.radio) else 1


def _problem_to_dict(problem: Problem) -> Data:
    network = problem.network
    return (
        {
            "ids": network.ids,
            "positions": network.positions.tolist(),
            "energy": network.energy.tolist(),
            "sink": network.sink.tolist(),
            "radio": radio_to_dict(network.radio),
            "levels": [
                {
                    "precision": level.precision,
                    "points": level.points.tolist(),
                    "radius": level.radius.tolist(),
                    "spacing": level.spacing,
                }
                | ({"zones": level.zones} if level.zones else {})
                for level in problem.levels
            ],
            "rate": problem.rate,
            "packet_size": problem.packet_size,
            "time_unit": problem.time_unit,
            "notes": problem.notes,
        }
        | ({"hardware": asdict(network.radio.hardware)} if network.radio.hardware else {})
        | ({"warnings": problem.warnings} if problem.warnings else {})
        | ({"georeference": asdict(problem.georeference)} if problem.georeference else {})
    )


def _later_keys(problem: Problem) -> Data:
    """What format 2 adds to a problem, as far as this one uses it."""
    network = problem.network
    arrays = {name: getattr(network, name) for name in ("idle", "mains", "relays")}
    given = {name: None if values is None else values.tolist() for name, values in arrays.items()}
    given |= {"gateways": network.gateways or None, "links": network.links, "last": problem.last}
    return {name: value for name, value in given.items() if value is not None}


class _SavedLevel(msgspec.Struct):
    precision: int
    points: list[list[float]]
    radius: list[float]
    spacing: float | None
    zones: list[list[str]] | None = None


class _SavedGeoreference(msgspec.Struct):
    centre: tuple[float, float] | None
    corner: tuple[float, float]
    crs: str | None
    unit: Annotated[float, msgspec.Meta(gt=0, le=sys.float_info.max)]


class _SavedLink(msgspec.Struct, array_like=True, forbid_unknown_fields=True):
    sender: str
    receiver: str
    delivery: float
    level: int | None = None  # From format 3.

    def as_link(self) -> Link:
        ends = self.sender, self.receiver, self.delivery
        return ends if self.level is None else (*ends, self.level)


class _SavedProblem(msgspec.Struct):
    """Only the kinds are checked here. The model's own constructors check the values."""

    ids: list[str]
    positions: list[list[float]]
    energy: list[float]
    sink: list[float]
    radio: Data
    levels: list[_SavedLevel]
    rate: float
    packet_size: float
    time_unit: float | None
    notes: list[str]
    warnings: tuple[str, ...] = ()
    georeference: _SavedGeoreference | None = None
    hardware: Hardware | None = None
    # From format 2.
    gateways: tuple[tuple[str, list[float]], ...] = ()
    idle: list[float] | None = None
    mains: list[bool] | None = None
    relays: list[bool] | None = None
    links: list[_SavedLink] | None = None
    last: float | None = None
    # From format 3.
    turns: bool = False


class _SavedResult(msgspec.Struct):
    method: str
    nodes: int
    lifetime: float
    curve: tuple[Period, ...]
    skipped: tuple[Skipped, ...]
    certificate: UtilityCertificate | None
    problem: _SavedProblem


class _StatedEnd(msgspec.Struct):
    end: float


class _StatedEnds(msgspec.Struct):
    curve: list[_StatedEnd]


def curve_from_dict(data: Any) -> Curve:
    if not isinstance(data, dict) or type(data.get("format")) is not int:
        raise InputError("it is not a saved result, as it has no format number")
    if data["format"] not in FORMATS:
        raise InputError(
            f"it has format {data['format']}, but this release reads only formats up to "
            f"{FORMATS[-1]}"
        )
    try:
        saved, ends = msgspec.convert(data, _SavedResult), msgspec.convert(data, _StatedEnds).curve
    except msgspec.ValidationError as error:
        raise InputError(f"it is damaged: {error}") from None
    problem = _problem(saved.problem)
    curve = Curve(problem, saved.method, saved.curve, saved.skipped, saved.certificate)
    stated = [saved.lifetime, *(period.end for period in ends)]
    derived = [curve.lifetime, *(period.end for period in curve.periods)]
    if saved.nodes != len(problem.network) or not all(map(math.isclose, stated, derived)):
        raise InputError(
            "its stated number of nodes, lifetime or ends of periods contradict the rest of the "
            "file"
        )
    return curve


def _problem(saved: _SavedProblem) -> Problem:
    network = Network(
        saved.positions,
        saved.energy,
        saved.sink,
        replace(radio_from_dict(saved.radio), hardware=saved.hardware),
        saved.ids,
        gateways=saved.gateways,
        idle=saved.idle,
        mains=saved.mains,
        relays=saved.relays,
        links=None if saved.links is None else [link.as_link() for link in saved.links],
    )
    place = saved.georeference
    return Problem(
        network,
        [Level(**msgspec.structs.asdict(level)) for level in saved.levels],
        rate=saved.rate,
        packet_size=saved.packet_size,
        time_unit=saved.time_unit,
        notes=saved.notes,
        warnings=saved.warnings,
        last=saved.last,
        turns=saved.turns,
        georeference=None if place is None else Georeference(*msgspec.structs.astuple(place)),
    )
