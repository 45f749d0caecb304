"""`read_problem`: a planner's files and choices become a Problem, with every default on record."""

import os
from collections.abc import Iterable, Mapping
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError
from mplc_lib.files.columns import Columns, by_position
from mplc_lib.files.gateways import ids_of, place_by_links, places_of, read_links
from mplc_lib.files.geography import Projection
from mplc_lib.files.headings import role_of
from mplc_lib.files.nodes import (
    NODE_ROLES,
    OPTIONAL_ROLES,
    POINT_ROLES,
    in_degrees,
    read_batteries,
    read_idle,
    read_levels,
    read_positions,
)
from mplc_lib.files.radio_file import read_radio
from mplc_lib.files.sources import read_table
from mplc_lib.files.units import Amount, bits, seconds, split_amount, watts_in
from mplc_lib.model.arrays import Floats
from mplc_lib.model.levels import Field, grid_levels
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem
from mplc_lib.model.radio import Radio

_DEFAULTS = {"min_precision": 1, "tolerance": 0.3, "rate": 1000, "radio": "micaz"}


def read_problem(
    nodes: Any,
    *,
    precision: int | None = None,
    min_precision: int | None = None,
    tolerance: float | None = None,
    field: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    points: Any = None,
    sink: ArrayLike | None = None,
    radio: Radio | str | os.PathLike[str] | None = None,
    rate: float | None = None,
    packet_size: float | str = 1,
    time_unit: float | str | None = None,
    energy: float | str | None = None,
    energy_unit: str | None = None,
    voltage: float | None = None,
    columns: Mapping[str, str | int] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    every: float | str | None = None,
    idle: float | str | None = None,
    last: float | str | None = None,
    gateway: str | Iterable[str] | None = None,
    links: Any = None,
    no_relay: bool = False,
) -> Problem:
    """Read a deployment. The arguments mirror the flags of `mplc solve`, with the same defaults.

    Sizes and places are numbers, as in `field=(40, 30)`, `sink=(5, 5)` or, for several gateways,
    `sink=[(5, 5), (30, 20)]`. Amounts may be text with a unit, as in `every="15min"`. A bare number
    is seconds, bits, joules or watts, and for `last` time units. `columns` is a dict such as
    `{"x": "Height"}`.

    `nodes`, `points` and `links` may each be a path, a DataFrame, a list of records, a dict of
    arrays or an array. The problem's `notes` say which columns were used and which defaults were
    taken.
    """
    defaults: list[str] = []
    sinks, named, chosen = places_of(sink), ids_of(gateway), dict(columns or {})
    asked = (
        any(each is not None for each in (every, idle, last, links))
        or no_relay
        or named
        or sinks[1:]
    )
    table = read_table(nodes, [str(name) for name in chosen.values()], encoding, sheet)
    if table.headings is None and not chosen:
        chosen = by_position(table, has_energy=energy is None)
    optional = {"idle": idle is not None, "mains": bool(asked), "relay": bool(asked)}
    roles = [*NODE_ROLES, *(role for role in OPTIONAL_ROLES if optional[role] or role in chosen)]
    found = Columns(table, roles, chosen, decimal)

    notes, projection = [], None
    if in_degrees(found):
        projection = Projection(found.numbers("latitude"), found.numbers("longitude"))
        notes.append(projection.describe())
        sinks = [projection.place(place, "the sink") for place in sinks]
        notes += (f"The sink lies at {_point(place)} m." for place in sinks)
        origin = None if origin is None else projection.place(origin, "the origin")
    positions = read_positions(found, projection)
    if projection is None and _look_like_degrees(positions):
        notes.append(
            "These positions look like degrees, but were read as metres: if they are degrees, "
            "name the columns latitude and longitude (--columns)."
        )
    if "id" not in found:
        defaults.append("ids n1, n2, ... in the order of the rows")
    ids = found.ids() if "id" in found else [f"n{row + 1}" for row in range(len(positions))]

    gateways = {f"sink{count}": place for count, place in enumerate(sinks, 1)}
    gateways |= {node: place for node, place in zip(ids, positions, strict=True) if node in named}
    sensors = np.array([node not in named for node in ids])
    if not sensors.any():
        raise InputError("every row of the node file is a gateway")
    found.keep(sensors)
    positions, ids = positions[sensors], list(compress(ids, sensors))
    measured = None
    if links is not None:
        if sinks or not named:
            raise InputError("with --links, name the gateways with --gateway=ID in place of --sink")
        measured, link_notes = read_links(links, [*ids, *named], decimal, encoding)
        notes += link_notes
    for name in (name for name in named if name not in gateways):
        if measured is None:
            raise InputError(f"the gateway {name!r} is no row of {table.name}")
        gateways[name] = place_by_links(name, measured, ids, positions)
        notes.append(
            f"The gateway {name} has no position, so maps show it amid the nodes that it hears."
        )

    traffic = read_traffic(rate, time_unit, every, packet_size, last, defaults)
    radio = _or_default("radio", radio, defaults)
    hardware = radio if isinstance(radio, Radio) else read_radio(str(radio), traffic["packet_size"])
    if hardware.packet_size == 1:
        raise InputError(
            "this radio's packets have an overhead: give their size, as in --packet-size=50B"
        )
    watts, in_amperes = _idle(idle, hardware, voltage, found, defaults)
    mains = found.flags("mains", empty=False) if "mains" in found else None
    relays = found.flags("relay", empty=hardware.relays) if "relay" in found else None
    joules, energy_note = read_batteries(found, energy, energy_unit, voltage, mains, in_amperes)
    notes = [*found.describe(), *notes, *([energy_note] if energy_note else [])]
    for heading in (
        h for h in table.headings or () if role_of(h) in set(OPTIONAL_ROLES) - set(roles)
    ):
        notes.append(f"To use the column {heading!r}, give --columns={role_of(heading)}={heading}.")

    if points is None:
        if precision is None:
            raise InputError("give the starting precision with --precision, or your own --points")
        area = _field(positions, field, origin, defaults)
        corner: ArrayLike = area.origin
        lowest = _or_default("min_precision", min_precision, defaults)
        tolerance = _or_default("tolerance", tolerance, defaults)
        levels = list(grid_levels(area, precision, min_precision=lowest, tolerance=tolerance))
    else:
        for name, value in (("tolerance", tolerance), ("field", field), ("origin", origin)):
            if value is not None:
                raise InputError(
                    f"--points takes the place of the grid, so --{name} does not apply"
                )
        point_columns = _point_columns(points, decimal, encoding)
        corner = positions[:, :2].min(axis=0)
        levels = [
            level
            for level in read_levels(point_columns, projection)
            if (min_precision or 1)
            <= level.precision
            <= (level.precision if precision is None else precision)
        ]
        notes += point_columns.describe()
        if not levels:
            raise InputError("no points have a precision from --min-precision to --precision")

    if not gateways:
        where = "origin" if points is None else "corner of the nodes"
        defaults.append(f"sink at the {where}, {_point(corner)}")
    first = next(iter(gateways.values()), corner)
    if positions.shape[1] == 3 and np.size(first) == 2:
        defaults.append("sink at z = 0")
    network = Network(
        positions,
        joules,
        first,
        hardware,
        ids,
        gateways=gateways if named or sinks[1:] else (),
        idle=watts,
        mains=mains,
        relays=False if no_relay else relays,
        links=measured,
    )
    notes += [f"Defaults: {'; '.join(defaults)}."] if defaults else []
    return Problem(network, levels, notes=notes, **traffic)


def _or_default(name: str, value: Any, defaults: list[str]) -> Any:
    if value is None:
        defaults.append(f"{name.replace('_', ' ')} {_DEFAULTS[name]}")
    return _DEFAULTS[name] if value is None else value


def read_traffic(
    rate: float | None,
    time_unit: Amount | None,
    every: Amount | None,
    packet_size: Amount,
    last: Amount | None,
    defaults: list[str],
) -> dict[str, Any]:
    """`Problem`'s arguments for how much is sent, how often and for how long."""
    if every is not None:
        if rate is not None or time_unit is not None:
            raise InputError("--every takes the place of --rate and --time-unit")
        rate, time_unit = 1, seconds("every", every)
    unit = None if time_unit is None else seconds("time_unit", time_unit)
    if last is not None:
        life, in_words = split_amount("last", last, "2y or 18mo")
        if in_words and unit is None:
            raise InputError(f"--last={last} needs a time unit: give --every or --time-unit")
        last = seconds("last", last) / unit if in_words and unit else life
    size = bits(packet_size)
    rate = _or_default("rate", rate, defaults)
    defaults += ["packets of 1 bit"] * (size == 1) + ["no time unit"] * (unit is None)
    return {"rate": rate, "packet_size": size, "time_unit": unit, "last": last}


def _idle(
    given: Amount | None, radio: Radio, voltage: float | None, found: Columns, defaults: list[str]
) -> tuple[Floats | float | None, bool]:
    """Watts, and whether working them out used the voltage."""
    usual, units = radio.idle, [found.unit("idle") or ""] if "idle" in found else []
    if given is not None:
        amount, unit = split_amount("idle", given, "48uW or 16uA", zero=True)
        unit = unit or ("" if isinstance(given, str) and amount else "W")
        usual, units = amount * watts_in(unit, "--idle", voltage), [*units, unit]
    elif "idle" not in found:
        defaults.append(
            "no idle drain" if usual is None else f"the radio's idle drain, {usual * 1e6:.3g} uW"
        )
    watts = read_idle(found, usual, voltage) if "idle" in found else usual
    return watts, any(unit.lower().endswith("a") for unit in units)


def _field(
    positions: Floats, size: ArrayLike | None, origin: ArrayLike | None, defaults: list[str]
) -> Field:
    if size is None:
        if origin is not None:
            raise InputError("--origin needs --field")
        area = Field.around(positions)
        sides = " x ".join(f"{side:.6g}" for side in area.size)
        defaults.append(f"field the nodes' bounding box, {sides} m from {_point(area.origin)}")
        return area
    if np.size(size) == 1 and positions.shape[1] > 1:
        size = np.repeat(size, 2)
        defaults.append("a square field")
    if np.size(size) == 2 and positions.shape[1] == 1:
        raise InputError("the nodes lie in 1-D, so --field takes one length")
    if origin is None:
        defaults.append("origin at zero")
    area = Field(size, origin)
    offsets = positions[:, :2] - area.origin
    if origin is None and not (abs(offsets) <= 100 * max(area.size)).all(axis=1).any():
        raise InputError("every node lies far from a field at zero: give its corner with --origin")
    return area


def _look_like_degrees(positions: Floats) -> bool:
    """A field of under half a metre, well away from zero."""
    flat = positions[:, :2]
    extent, farthest = float(np.ptp(flat, axis=0).max()), float(abs(flat).max())
    return len(flat.T) == 2 and 0 < extent < 0.5 and 2 < farthest <= 180


def _point_columns(points: Any, decimal: str | None, encoding: str | None) -> Columns:
    table = read_table(points, (), encoding)
    roles = (
        ("precision", "x", "y", "radius")
        if len(table.rows[0][1]) == 4
        else ("precision", "x", "radius")
    )
    if table.headings is None and len(table.rows[0][1]) not in (3, 4):
        raise InputError(
            f"{table.name} has no header, so it needs the columns precision,x[,y],radius"
        )
    chosen = {} if table.headings else {role: at for at, role in enumerate(roles, 1)}
    return Columns(table, POINT_ROLES, chosen, decimal)


def _point(values: ArrayLike) -> str:
    return "(" + ", ".join(f"{round(value, 3):.10g}" for value in np.atleast_1d(values)) + ")"
