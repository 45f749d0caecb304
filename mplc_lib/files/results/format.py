"""A curve and its whole problem as plain data: what `save` writes.

Saved files must open in every later release. You may add keys freely. To change a key, or to add a
key that an older release must not ignore, add a format and keep reading the old formats.
The planner writes the same format, with further keys.
"""

import math
from dataclasses import asdict
from itertools import pairwise
from typing import Any, TypeVar

import msgspec

from mplc_lib.curve import Curve
from mplc_lib.curve.batteries import MARKS, History
from mplc_lib.errors import InputError
from mplc_lib.files.radio_file import radio_from_dict, radio_to_dict
from mplc_lib.model.arrays import one_each
from mplc_lib.model.levels import Level
from mplc_lib.model.links import on_battery
from mplc_lib.model.network import Link, Network
from mplc_lib.model.periods import Period, Route, Skipped, UtilityCertificate
from mplc_lib.model.problem import Problem

FORMATS = (1, 2, 3, 4, 5)
Data = dict[str, Any]
Saved = TypeVar("Saved", bound=msgspec.Struct)


def curve_to_dict(curve: Curve) -> Data:
    """A curve as plain data. The keys are written to the file in the order in which we add them."""
    return {
        "format": FORMATS[-1],
        "method": curve.method,
        "nodes": len(curve.problem.network),
        "lifetime": curve.lifetime,
        "curve": [_period_to_dict(period) for period in curve.periods],
        "skipped": [asdict(level) for level in curve.skipped],
        "certificate": curve.certificate and vars(curve.certificate),
        "problem": _problem_to_dict(curve.problem),
        "history": curve.history and {"marks": curve.history.marks, "left": curve.history.left},
    }


def _period_to_dict(period: Period) -> Data:
    return {
        "precision": period.precision,
        "start": period.start,
        "duration": period.duration,
        "end": period.end,
        "gap": period.gap,
        "slack": period.slack,
        "sensitivity": period.sensitivity,
        "fragile": period.fragile,
        "routes": routes_to_list(period.routes),
        "certificate": period.certificate and vars(period.certificate),
    }


def routes_to_list(routes: tuple[Route, ...]) -> list[Data]:
    return [{"point": route.point, "path": route.path, "share": route.share} for route in routes]


def _problem_to_dict(problem: Problem) -> Data:
    network = problem.network
    data: Data = {
        "ids": network.ids,
        "positions": network.positions.tolist(),
        "energy": network.energy.tolist(),
        "sink": network.sink.tolist(),
        "radio": radio_to_dict(network.radio),
        "levels": [_level_to_dict(level) for level in problem.levels],
        "rate": problem.rate,
        "packet_size": problem.packet_size,
        "time_unit": problem.time_unit,
        "notes": problem.notes,
    }
    if problem.warnings:
        data["warnings"] = problem.warnings
    if network.mains is not None:
        data["mains"] = network.mains.tolist()
    if network.relays is not None:
        data["relays"] = network.relays.tolist()
    if network.gateways:
        data["gateways"] = network.gateways
    if network.links is not None:
        data["links"] = network.links
    return data


def _level_to_dict(level: Level) -> Data:
    data: Data = {
        "precision": level.precision,
        "points": level.points.tolist(),
        "radius": level.radius.tolist(),
        "spacing": level.spacing,
    }
    if level.zones:
        data["zones"] = level.zones
    if level.names:
        data["names"] = level.names
    return data


class _SavedLevel(msgspec.Struct):
    precision: int
    points: list[list[float]]
    radius: list[float]
    spacing: float | None
    zones: list[list[str]] | None = None
    names: list[str] | None = None


class _SavedLink(msgspec.Struct, array_like=True, forbid_unknown_fields=True):
    sender: str
    receiver: str
    delivery: float
    level: int | None = None  # Format 3 added this field.
    packets: int | None = None  # Format 4 added this field.

    def as_link(self) -> Link:
        if self.level is None:
            return (self.sender, self.receiver, self.delivery)
        if self.packets is None:
            return (self.sender, self.receiver, self.delivery, self.level)
        return (self.sender, self.receiver, self.delivery, self.level, self.packets)


class _SavedProblem(msgspec.Struct):
    """Only the types are checked here. The model's own constructors check the values."""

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
    # Format 2 added these fields.
    gateways: tuple[tuple[str, list[float]], ...] = ()
    mains: list[bool] | None = None
    relays: list[bool] | None = None
    links: list[_SavedLink] | None = None


class _SavedResult(msgspec.Struct):
    method: str
    nodes: int
    lifetime: float
    curve: tuple[Period, ...]
    skipped: tuple[Skipped, ...]
    certificate: UtilityCertificate | None
    problem: _SavedProblem
    history: History | None = None  # Format 5 added this field.


class _StatedEnd(msgspec.Struct):
    end: float


class _StatedEnds(msgspec.Struct):
    """A `Period` computes its own end, so we read the saved ends separately, to compare them."""

    curve: list[_StatedEnd]


def curve_from_dict(data: Any) -> Curve:
    """The curve that `curve_to_dict` gave this data for, in this release or an earlier one.

    The planner's keys are passed over, so call `additions_in` unless you read those yourself.
    """
    _check_format(data)
    saved = typed(data, _SavedResult)
    stated_ends = typed(data, _StatedEnds)
    if data["format"] < 4:
        _keep_highest_levels(saved.problem.links or [])
    problem = _rebuild_problem(saved.problem)
    curve = Curve(
        problem, saved.method, saved.curve, saved.skipped, saved.certificate, saved.history
    )
    _check_stated_figures(curve, saved, stated_ends)
    if saved.history and not _is_well_formed(saved.history, curve):
        raise InputError("its history does not fit its method, its nodes or its periods")
    return curve


def typed(data: Any, kind: type[Saved]) -> Saved:
    """The keys of `data` that this `kind` lists. Any others are dropped in silence."""
    try:
        return msgspec.convert(data, kind)
    except msgspec.ValidationError as error:
        raise InputError(f"it is damaged: {error}") from None


def additions_in(data: Data, curve: Curve) -> list[str]:
    """What only the planner's keys hold, in the data from which this curve was read."""
    problem, periods = data["problem"], data["curve"]
    network = curve.problem.network
    # A network's own idle drains overrule its radio's. Those of nodes on mains do not count.
    idle = problem.get("idle") or problem["radio"].get("idle") or 0
    found = {
        "idle drain": one_each("idle", idle, len(network), "node")[on_battery(network)].any(),
        "real hardware": problem.get("hardware"),
        "a required life": problem.get("last"),
        "past readings": any(period.get("error") is not None for period in periods),
        "turns": any(period.get("ceiling") for period in periods),
        "routing trees": any(period.get("stretches") for period in periods),
        "a georeference": problem.get("georeference"),
    }
    return [name for name, value in found.items() if value]


def _check_format(data: Any) -> None:
    if not isinstance(data, dict) or type(data.get("format")) is not int:
        raise InputError("it is not a saved result, as it has no format number")
    if data["format"] not in FORMATS:
        raise InputError(
            f"it has format {data['format']}, but this release reads only formats up to "
            f"{FORMATS[-1]}"
        )


def _check_stated_figures(curve: Curve, saved: _SavedResult, stated_ends: _StatedEnds) -> None:
    """A file states some figures that follow from the rest of it, and the two must agree."""
    stated_times = [saved.lifetime, *(period.end for period in stated_ends.curve)]
    derived_times = [curve.lifetime, *(period.end for period in curve.periods)]
    times_agree = all(map(math.isclose, stated_times, derived_times))
    if saved.nodes != len(curve.problem.network) or not times_agree:
        raise InputError(
            "its stated number of nodes, lifetime or ends of periods contradict the rest of the "
            "file"
        )


def _is_well_formed(history: History, curve: Curve) -> bool:
    """Whether the history can be read at all. `verify` compares it with the routes."""
    nodes = len(curve.problem.network)
    return (
        curve._was_simulated
        and len(history.marks) == nodes
        and all(len(marks) <= MARKS for marks in history.marks)
        and all(a <= b for marks in history.marks for a, b in pairwise((0, *marks, curve.lifetime)))
        and [len(left) for left in history.left] == [nodes] * len(curve.periods) != []
    )


def _keep_highest_levels(links: list[_SavedLink]) -> None:
    """Up to format 3, a link that is listed at several power levels costs the highest of them."""
    highest: dict[tuple[str, str], int] = {}
    for link in links:
        if link.level is not None:
            pair = (link.sender, link.receiver)
            highest[pair] = max(link.level, highest.get(pair, link.level))
    for link in links:
        if link.level is not None:
            link.level = highest[link.sender, link.receiver]


def _rebuild_problem(saved: _SavedProblem) -> Problem:
    network = _rebuild_network(saved)
    levels = [Level(**msgspec.structs.asdict(level)) for level in saved.levels]
    return Problem(
        network,
        levels,
        rate=saved.rate,
        packet_size=saved.packet_size,
        time_unit=saved.time_unit,
        notes=saved.notes,
        warnings=saved.warnings,
    )


def _rebuild_network(saved: _SavedProblem) -> Network:
    links = None
    if saved.links is not None:
        links = [link.as_link() for link in saved.links]
    return Network(
        saved.positions,
        saved.energy,
        saved.sink,
        radio_from_dict(saved.radio),
        saved.ids,
        gateways=saved.gateways,
        mains=saved.mains,
        relays=saved.relays,
        links=links,
    )
