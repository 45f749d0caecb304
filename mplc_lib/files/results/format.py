"""A curve and its whole problem as plain data: what `--json` prints and `save` writes.

Saved files must open in every later release. Add keys freely; to change one, or to add one that
an older release must not ignore, add a format and keep reading the old ones. A result is saved in
the lowest format that holds it.
"""

import math
from dataclasses import asdict
from typing import Any

from mplc_lib.errors import InputError, number
from mplc_lib.files.radio_file import fits_format_1, radio_from_dict, radio_to_dict
from mplc_lib.model.curve import Curve
from mplc_lib.model.levels import Level
from mplc_lib.model.network import Network
from mplc_lib.model.periods import Certificate, Period, Route, Skipped, UtilityCertificate
from mplc_lib.model.problem import Georeference, Problem

FORMATS = (1, 2)
Data = dict[str, Any]


def curve_to_dict(curve: Curve) -> Data:
    later = _later_keys(curve.problem)
    return {
        "format": 2
        if later
        or any(lv.zones for lv in curve.problem.levels)
        or not fits_format_1(curve.problem.network.radio)
        else 1,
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
            )
            for period in curve.periods
        ],
        "skipped": [asdict(level) for level in curve.skipped],
        "certificate": curve.certificate and vars(curve.certificate),
        "problem": _problem_to_dict(curve.problem) | later,
    }


def _problem_to_dict(problem: Problem) -> Data:
    network = problem.network
    return {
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
    } | ({"georeference": asdict(problem.georeference)} if problem.georeference else {})


def _later_keys(problem: Problem) -> Data:
    """What format 2 adds to a problem, as far as this one uses it."""
    network = problem.network
    arrays = {name: getattr(network, name) for name in ("idle", "mains", "relays")}
    given = {name: None if values is None else values.tolist() for name, values in arrays.items()}
    given |= {"gateways": network.gateways or None, "links": network.links, "last": problem.last}
    return {name: value for name, value in given.items() if value is not None}


def curve_from_dict(data: Any) -> Curve:
    if not isinstance(data, dict) or type(data.get("format")) is not int:
        raise InputError("it is not a saved result, as it has no format number")
    if data["format"] not in FORMATS:
        raise InputError(
            f"it has format {data['format']}, and this release reads up to {FORMATS[-1]}"
        )
    try:
        skipped = tuple(
            Skipped(
                _typed(level["precision"], int), _typed(level["reason"], str), _certificate(level)
            )
            for level in data["skipped"]
        )
        periods = tuple(map(_period, data["curve"]))
        method, proof = _typed(data["method"], str), _utility_certificate(data["certificate"])
        curve = Curve(_problem(data["problem"]), method, periods, skipped, proof)
        stated = [data["nodes"], data["lifetime"], *(period["end"] for period in data["curve"])]
        derived = [len(curve.problem.network), curve.lifetime, *(period.end for period in periods)]
        if not all(map(math.isclose, stated, derived)):
            raise InputError("its nodes, lifetime or ends contradict the rest of it")
    except KeyError as error:
        raise InputError(f"it lacks the key {error}") from None
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"it holds a value of the wrong kind: {error}") from None
    return curve


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError(f"{value!r} is not of type {kind.__name__}")
    return value


def _number(value: Any) -> float:
    if type(value) not in (int, float):
        raise TypeError(f"{value!r} is not a number")
    return float(value)


def _optional(value: Any) -> float | None:
    return None if value is None else _number(value)


def _problem(data: Data) -> Problem:
    radio = radio_from_dict(data["radio"])
    later = {
        key: data[key] for key in ("gateways", "idle", "mains", "relays", "links") if key in data
    }
    return Problem(
        Network(data["positions"], data["energy"], data["sink"], radio, data["ids"], **later),
        [
            Level(
                v["precision"], v["points"], v["radius"], spacing=v["spacing"], zones=v.get("zones")
            )
            for v in data["levels"]
        ],
        rate=data["rate"],
        packet_size=data["packet_size"],
        time_unit=data["time_unit"],
        notes=map(str, data["notes"]),
        last=data.get("last"),
        georeference=_georeference(data["georeference"]) if "georeference" in data else None,
    )


def _georeference(data: Data) -> Georeference:
    def pair(values: Any) -> tuple[float, ...]:
        first, second = map(_number, values)
        return first, second

    return Georeference(
        None if data["centre"] is None else pair(data["centre"]),
        pair(data["corner"]),
        None if data["crs"] is None else _typed(data["crs"], str),
        number("a unit of length", data["unit"]),
    )


def _period(data: Data) -> Period:
    routes = tuple(
        Route(
            _typed(r["point"], int), tuple(map(str, _typed(r["path"], list))), _number(r["share"])
        )
        for r in data["routes"]
    )
    return Period(
        _typed(data["precision"], int),
        _number(data["start"]),
        _number(data["duration"]),
        routes,
        _certificate(data),
        _optional(data["slack"]),
        _optional(data["sensitivity"]),
        _typed(data["fragile"], bool),
        _optional(data.get("error")),
        _typed(data.get("error_unit", ""), str),
    )


def _certificate(owner: Data) -> Certificate | None:
    data = owner["certificate"]
    return (
        None
        if data is None
        else Certificate(tuple(map(_number, data["prices"])), _number(data["bound"]))
    )


def _utility_certificate(data: Data | None) -> UtilityCertificate | None:
    if data is None:
        return None
    return UtilityCertificate(
        tuple((_typed(k, int), _number(value)) for k, value in data["utility"]),
        tuple((_typed(k, int), _number(value)) for k, value in data["min_durations"]),
        tuple(map(_number, data["prices"])),
        tuple(map(_number, data["premiums"])),
        _number(data["bound"]),
    )
