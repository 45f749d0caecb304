"""`read_problem`: a planner's files and choices become a Problem, with every default on record."""

import os
from collections.abc import Iterable, Mapping
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError
from mplc_lib.files.deployment.defaults import as_point, or_default
from mplc_lib.files.deployment.gateways import (
    gateway_rows,
    ids_of,
    place_by_links,
    places_of,
    read_links,
)
from mplc_lib.files.deployment.headerless import by_position
from mplc_lib.files.deployment.nodes import (
    NODE_ROLES,
    OPTIONAL_ROLES,
    read_batteries,
    supply_voltage,
)
from mplc_lib.files.deployment.positions import (
    doubts,
    find_projection,
    read_positions,
    reference_of,
)
from mplc_lib.files.deployment.readings_file import read_readings
from mplc_lib.files.deployment.targets import (
    between,
    find_field,
    point_columns,
    read_levels,
    read_zones,
)
from mplc_lib.files.deployment.traffic import idle_watts, read_traffic
from mplc_lib.files.radio_file import read_radio
from mplc_lib.files.tables.columns import Columns
from mplc_lib.files.tables.headings import role_of
from mplc_lib.files.tables.sources import read_table
from mplc_lib.model.levels import grid_levels
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem
from mplc_lib.model.radio import Radio
from mplc_lib.planning.hardware import HARDWARE, at_voltage


def read_problem(
    nodes: Any,
    *,
    precision: int | None = None,
    min_precision: int | None = None,
    tolerance: float | None = None,
    field: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    points: Any = None,
    sink: Any = None,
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
    zones: str | Iterable[int | str] | None = None,
    readings: Any = None,
    readings_unit: str | None = None,
) -> Problem:
    """Read a deployment. The arguments mirror the flags of `mplc solve`, with the same defaults.

    Sizes and places are numbers, as in `field=(40, 30)`, `sink=(5, 5)` or, for several gateways,
    `sink=[(5, 5), (30, 20)]`. Amounts may be text with a unit, as in `every="15min"`. A bare number
    is seconds, bits, joules or watts, and for `last` time units. `columns` is a dict such as
    `{"x": "Height"}`.

    `nodes`, `points`, `links` and `readings` may each be a path, a DataFrame, a list of records,
    a dict of arrays or an array. The problem's `notes` say which columns were used and which
    defaults were taken.
    """
    defaults: list[str] = []
    (sinks, named), chosen = places_of(sink), dict(columns or {})
    named = ids_of([*named, *ids_of(gateway)])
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

    notes, projection = [], find_projection(found)
    if projection:
        notes.append(projection.describe())
        sinks = [projection.place(place, "the sink", notes) for place in sinks]
        notes += (f"The sink lies at {as_point(place)} m." for place in sinks)
        origin = None if origin is None else projection.place(origin, "the origin", notes)
    positions = read_positions(found, projection)
    if "id" not in found:
        defaults.append("ids n1, n2, ... in the order of the rows")
    ids = found.ids() if "id" in found else [f"n{row + 1}" for row in range(len(positions))]
    notes += doubts(positions, ids, bool(projection))
    hints: list[str] = []
    named += gateway_rows(table, ids, bool(sinks), named, hints)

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
            raise InputError(
                "with --links, name the gateways with --gateway=ID"
                + " in place of --sink" * bool(sinks)
            )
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
    radio = or_default("radio", radio, defaults)
    hardware = radio if isinstance(radio, Radio) else read_radio(str(radio), traffic["packet_size"])
    if hardware.packet_size == 1:
        raise InputError(
            "this radio's packets have an overhead: give their size, as in --packet-size=50B"
        )
    in_currents = str(radio) in HARDWARE and not os.path.isfile(str(radio))
    if in_currents and (volts := supply_voltage(found, voltage)):
        hardware = at_voltage(hardware, volts)
    if measured is not None and hardware.full_power > (shortest := float(hardware.transmit(0))):
        most, least = (1e3 * traffic["packet_size"] * e for e in (hardware.full_power, shortest))
        notes.append(
            f"A measured link is charged at the radio's longest reach: {most:.3g} mJ for a packet, "
            f"not the {least:.3g} of its shortest. For less, give a radio file with one level."
        )
    watts, in_amperes = idle_watts(idle, hardware, voltage, found, defaults)
    mains = found.flags("mains", empty=False) if "mains" in found else None
    relays = found.flags("relay", empty=hardware.relays) if "relay" in found else None
    unasked = set(OPTIONAL_ROLES) - set(roles)
    hints += (
        f"To use the column {heading!r}, give --columns={role_of(heading)}={heading}."
        for heading in table.headings or ()
        if role_of(heading) in unasked
    )
    try:
        joules, energy_note = read_batteries(
            found, energy, energy_unit, voltage, mains, in_amperes or in_currents
        )
    except InputError as error:  # A gateway or a node on mains may have no battery to list.
        raise InputError("\n".join([str(error), *hints])) from None
    notes += filter(None, [*hints, energy_note])

    corner: ArrayLike = positions[:, :2].min(axis=0)
    instead = "--zones" if zones is not None else "--points" if points is not None else None
    if instead is None:
        if precision is None:
            raise InputError(
                "give the starting precision with --precision, or --zones, or your own --points"
            )
        area = find_field(positions, field, origin, defaults)
        lowest = or_default("min_precision", min_precision, defaults)
        tolerance = or_default("tolerance", tolerance, defaults)
        levels = list(grid_levels(area, precision, min_precision=lowest, tolerance=tolerance))
        corner = area.origin
    else:
        others = {"tolerance": tolerance, "field": field, "origin": origin, "points": points}
        for name in (
            name for name in others if others[name] is not None and f"--{name}" != instead
        ):
            raise InputError(f"{instead} takes the place of the grid, so --{name} does not apply")

    if not gateways:
        defaults.append(
            f"sink at the {'corner of the nodes' if instead else 'origin'}, {as_point(corner)}"
        )
    first = next(iter(gateways.values()), corner)
    if positions.shape[1] == 3 and np.size(first) == 2:
        defaults.append("sink at z = 0")
    network = Network(
        positions,
        joules,
        first,
        hardware,
        ids,
        gateways=gateways if measured is not None or len(gateways) > 1 else (),
        idle=watts,
        mains=mains,
        relays=False if no_relay else relays,
        links=measured,
    )
    if zones is not None:
        levels = between(read_zones(zones, network, found), precision, min_precision)
    elif points is not None:
        listed = point_columns(points, decimal, encoding)
        levels = between(read_levels(listed, projection), precision, min_precision)
        notes += listed.describe()
    earlier = None
    if readings is not None:
        earlier, reading_notes = read_readings(readings, ids, readings_unit, decimal, encoding)
        notes += reading_notes
    elif readings_unit is not None:
        raise InputError("--readings-unit needs --readings")
    notes = [
        *found.describe(),
        *notes,
        *([f"Defaults: {'; '.join(defaults)}."] if defaults else []),
    ]
    reference = reference_of(found, projection)
    return Problem(
        network, levels, notes=notes, readings=earlier, georeference=reference, **traffic
    )
