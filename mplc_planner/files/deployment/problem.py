"""`read_problem`, which turns a user's files and choices into a `Problem`.

Every default that it takes goes on record in the problem's notes. This module also reads the
traffic, and asks for whatever a call still lacks. The other steps have modules of their own.
"""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError
from mplc_lib.model.levels import Level
from mplc_lib.model.network import Link
from mplc_lib.model.radio import Radio as PlainRadio
from mplc_lib.wording import NAMED, argument, some_of
from mplc_planner.files.deployment.band import check_site_is_in_region
from mplc_planner.files.deployment.doubts import Reading, warn_of_node_columns
from mplc_planner.files.deployment.gateways import GivenGateways, read_gateways
from mplc_planner.files.deployment.link_use import at_their_power, without_weak_links
from mplc_planner.files.deployment.links import (
    check_gateways_are_listed,
    read_links,
    with_gateways_placed,
)
from mplc_planner.files.deployment.nodes import SitePlaces, node_columns, read_site
from mplc_planner.files.deployment.notes import Notes, as_point
from mplc_planner.files.deployment.positions import reference_of
from mplc_planner.files.deployment.power import (
    Power,
    as_radio,
    holds_percentages,
    read_power,
    uses_of_voltage,
)
from mplc_planner.files.deployment.readings import read_readings
from mplc_planner.files.deployment.spreading import at_own_spreading_factors
from mplc_planner.files.deployment.targets import (
    levels_between,
    read_field,
    read_grid,
    read_points,
    read_zones,
    refuse_beside,
)
from mplc_planner.files.deployment.traffic import read_traffic, split_last
from mplc_planner.files.tables.columns import Columns
from mplc_planner.files.tables.sources import read_table
from mplc_planner.files.units import bits
from mplc_planner.model.network import Network
from mplc_planner.model.problem import Problem
from mplc_planner.model.radio import Radio
from mplc_planner.planning.estimation import check_enough
from mplc_planner.planning.hardware.presets import HARDWARE
from mplc_planner.planning.hardware.regions import preset_name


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
    radio: PlainRadio | str | os.PathLike[str] | None = None,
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
    turns: bool = False,
    max_attempts: float | None = None,
    readings_columns: Mapping[str, str | int] | None = None,
) -> Problem:
    """Build a `Problem` from a table of nodes and your choices about the network.

    You must give `nodes`, and say what to measure with one of `precision` (a grid), `zones` or
    `points`. If your other choices need something more, such as a voltage, the error lists what is
    missing. The arguments have the same names and defaults as the flags of the shell command
    `mplc solve`.

    Each of the four tables (`nodes`, `points`, `links` and `readings`) may be the path of a file, a
    DataFrame, a list of records, a dict of arrays or an array. Sizes and places are given as
    numbers, while times and other amounts may be text with a unit, such as `"15min"`.

    Args:
        nodes: The table of nodes, with each node's position and, unless you give `energy`, its
            battery.
        precision: The highest precision that you want. On a grid, this is the number of points
            along each side. With `zones` or `points`, it leaves out the levels above it.
        min_precision: The lowest precision that is still of use (default 1).
        tolerance: How far a node may be from a grid point and still measure it, as a fraction of
            the grid's spacing (default 0.3).
        field: The size of the field that the grid covers, in metres, such as `(40, 30)`. A single
            number gives a square, or a line if the nodes lie on one. The default is the nodes'
            bounding box.
        origin: The corner at which `field` begins (default zero).
        points: A table of your own points to measure, in place of the grid. Its columns are
            `precision`, `x`, `y` (except on a line) and `radius`.
        sink: Where the sink stands, in metres, such as `(5, 5)`, or its id in the table of nodes.
            For several sinks, which we call gateways, give a list such as `[(5, 5), (30, 20)]`. If
            the nodes are in degrees, a place is (latitude, longitude). By default, a row with a
            name such as "gateway" is the sink. Failing that, the sink stands at the grid's origin,
            or at the corner of the nodes' bounding box if there is no grid.
        radio: A `Radio`, or a name or file that `read_radio` accepts (default `"micaz"`).
        rate: How many packets each point sends in one time unit (default 1000).
        packet_size: The size of a packet, as a number of bits or as text such as `"50B"`.
        time_unit: The length of one time unit, in seconds or as text such as `"15min"`.
        energy: Every node's battery, if the table has no column for it. Give joules, or text such
            as `"7.5Wh"` or `"2500mAh"`.
        energy_unit: The unit of the table's energy column, if its heading names none.
        voltage: The batteries' voltage, in volts. It is needed to convert a battery in mAh, or an
            idle drain that is given as a current.
        columns: Which column of `nodes` has which role, if the headings do not make it clear. For
            example, `{"x": "Height"}` takes x from your column headed Height.
        decimal: The decimal mark in your files, `"point"` or `"comma"`, where it is unclear.
        encoding: The encoding of a text file that is not Unicode (default `"cp1252"`).
        sheet: The workbook's sheet, or the map's layer, that holds the nodes.
        every: How often each point sends a packet, in seconds or as text such as `"15min"`. This
            interval becomes the time unit, so give it in place of `rate` and `time_unit`.
        idle: The idle drain, which is the power that each node loses even when it has no packets to
            handle. Give watts, or text such as `"48uW"` or `"16uA"`. The default is the radio's own
            drain, if it has one.
        last: How long the network is required to last, in time units or as text such as `"2y"`. The
            solver then looks for the finest curve that lasts exactly that long.
        gateway: The id of a gateway, or a list of such ids, from `nodes` or `links`.
        links: A table of measured links, which decides who hears whom in place of distances. Its
            columns are `sender`, `receiver` and `delivery`, the share of packets that arrive. It
            may also be a LoRaWAN network server's log of uplinks.
        no_relay: If true, no node passes on packets, so each sends straight to a gateway.
        zones: The zones to measure, in place of the grid. A zone is a group of nodes, any of which
            may report for it. Give the number of zones at each level, such as `[16, 9, 4]`. An item
            may also be `"all"`, for one zone per node, or the heading of a column that names each
            node's zone.
        readings: A table of the nodes' past measurements. The planner uses it to estimate the error
            that comes from measuring in fewer places. It may also be a folder, such as one with a
            file for each logger, or a list of files and folders.
        readings_unit: The unit of those measurements, such as `"°C"`, if their table names none.
        turns: If true, nodes may work one after another, as `Problem` explains.
        max_attempts: A measured link is dropped if a packet needs more than this many attempts on
            average. The default is 4, or no limit for LoRaWAN's unconfirmed uplinks. Infinity keeps
            every link.
        readings_columns: Which column of `readings` has which role. For example,
            `{"time": "Date+Time"}` takes the time from your two columns Date and Time.

    Returns:
        The `Problem`. Its `notes` say which columns were used and which defaults were taken, so
        read them the first time that you use a file.
    """
    given = dict(locals())  # The arguments by name. No other variable may come before this line.
    notes = Notes()

    # 1. Where the nodes and gateways are.
    gateways = read_gateways(sink, gateway)
    chosen = dict(columns or {})
    table = read_table(nodes, [str(name) for name in chosen.values()], encoding, sheet)
    optional_roles = _optional_roles(given, gateways)
    all_rows = node_columns(table, chosen, optional_roles, energy is None, decimal, notes)
    site = read_site(all_rows, gateways, notes)

    # 2. Whether anything is missing, which depends on the node file and on the radio.
    packet_bits = bits(packet_size)
    if radio is not None:
        radio = as_radio(radio, packet_bits)
    _ask_for_what_is_missing(given, all_rows, radio, packet_bits)

    # 3. What the nodes send, and who hears whom.
    traffic = read_traffic(rate, time_unit, every, packet_bits, last, notes)
    link_rows = None
    if links is None:
        check_gateways_are_listed(site)
    else:
        link_rows = read_links(links, site, gateways, radio, traffic, decimal, encoding, notes)
        site = with_gateways_placed(site, link_rows, notes)

    # 4. What that costs them.
    power = read_power(
        site.columns,
        notes,
        radio=radio,
        packet_size=packet_bits,
        energy=energy,
        energy_unit=energy_unit,
        idle=idle,
        voltage=voltage,
    )
    check_site_is_in_region(site, power.radio, notes)
    measured_links = None
    if link_rows is not None:
        measured_links = at_their_power(link_rows, power.radio, packet_bits, notes)

    # 5. What the nodes measure. A grid comes before the network, because its origin is the default
    # place of the sink. Zones come after the network, because they are made from it.
    is_real_site = traffic.time_unit is not None or zones is not None
    if zones is None and points is None:
        assert precision is not None  # Step 2 has asked for it.
        area = read_field(site, field, origin, notes)
        levels = read_grid(area, precision, min_precision, tolerance, notes)
        sink_place = _place_sink(site, area.origin, "origin", is_real_site, notes)
        network = _build_network(site, sink_place, power, measured_links, no_relay)
    else:
        replacement = "points" if zones is None else "zones"
        refuse_beside(replacement, tolerance=tolerance, field=field, origin=origin, points=points)
        corner = site.positions[:, :2].min(axis=0)
        sink_place = _place_sink(site, corner, "corner of the nodes", is_real_site, notes)
        network = _build_network(site, sink_place, power, measured_links, no_relay)
        if zones is None:
            levels = read_points(points, site, decimal, encoding, notes)
        else:
            levels = read_zones(zones, network, site.columns)
        levels = levels_between(levels, precision, min_precision)

    network = without_weak_links(network, max_attempts, notes)
    network = at_own_spreading_factors(network, site.columns, notes)

    # 6. What the nodes have measured before.
    past_readings = None
    if readings is not None:
        chosen_for_readings = dict(readings_columns or {})
        past_readings = read_readings(
            readings, site, chosen_for_readings, readings_unit, decimal, encoding, notes
        )
    elif readings_columns:
        raise InputError(f"{argument('readings_columns')} needs {argument('readings')}")
    elif readings_unit is not None:
        raise InputError(f"{argument('readings_unit')} needs {argument('readings')}")

    _name_nodes_that_never_report(network, levels, notes)
    problem = Problem(
        network,
        levels,
        rate=traffic.rate,
        packet_size=packet_bits,
        time_unit=traffic.time_unit,
        last=traffic.last,
        readings=past_readings,
        turns=turns,
        georeference=reference_of(site.columns, site.projection),
    )
    check_enough(problem)

    # 7. What was left unused, and could have changed the answer.
    reading = Reading(site.columns, chosen, energy_unit, voltage, traffic, problem)
    warn_of_node_columns(reading, notes)
    return replace(
        problem, notes=tuple(notes.in_order(site.columns)), warnings=tuple(notes.warnings)
    )


# The network


def _optional_roles(given: Mapping[str, Any], gateways: GivenGateways) -> list[str]:
    """The optional columns of the node file that the other arguments switch on.

    Columns for mains and relaying count once any argument goes beyond the paper's model.
    """
    roles = []
    has_own_gateways = bool(gateways.ids) or len(gateways.places) > 1
    describes_deployment = not _lacks(given, "every", "idle", "last", "links")
    if describes_deployment or given["no_relay"] or has_own_gateways:
        roles += ["mains", "relay"]
    if given["idle"] is not None:
        roles.append("idle")
    return roles


def _place_sink(
    site: SitePlaces, default: ArrayLike, default_name: str, is_real_site: bool, notes: Notes
) -> ArrayLike:
    """The sink is the first gateway. If there is none, the sink stands at the `default` place."""
    place: ArrayLike
    if site.gateways:
        place = next(iter(site.gateways.values()))
    else:
        place = default
        notes.defaults.append(f"the sink at the {default_name}, {as_point(place)}")
        if is_real_site:
            notes.warn(
                f"no gateway was given, so we placed one in a corner, at {as_point(place)} m. The "
                "lifetime can depend on where the gateway is, so give its position with "
                f"{argument('sink', 'X,Y')}."
            )
    if site.positions.shape[1] == 3 and np.size(place) == 2:
        notes.defaults.append("the sink at z = 0")
    return place


def _build_network(
    site: SitePlaces, sink: ArrayLike, power: Power, links: list[Link] | None, no_relay: bool
) -> Network:
    relays: ArrayLike | None = None
    if no_relay:
        relays = False
    elif "relay" in site.columns:
        relays = site.columns.flags("relay", empty=power.radio.relays)

    # A single sink that was given by its place is the paper's sink, and needs no name.
    has_plain_sink = links is None and list(site.gateways) == ["sink1"]
    return Network(
        site.positions,
        power.energy,
        sink,
        power.radio,
        site.ids,
        gateways=() if has_plain_sink else site.gateways,
        idle=power.idle,
        mains=power.mains,
        relays=relays,
        links=links,
    )


def _name_nodes_that_never_report(network: Network, levels: list[Level], notes: Notes) -> None:
    empty = list(compress(network.ids, network.energy == 0))
    if empty:
        notes.say(f"These nodes have empty batteries, and take no part: {some_of(empty, NAMED)}.")

    in_a_zone: set[str] = set()
    for level in levels:
        for zone in level.zones or ():
            in_a_zone.update(zone)
    accounted_for = in_a_zone | set(empty)
    outside = [node for node in network.ids if node not in accounted_for]
    if in_a_zone and outside:
        notes.say(f"These nodes are in no zone, so they never report: {some_of(outside, NAMED)}.")


# What a call still lacks


class MissingArgumentsError(InputError):
    """A call of `read_problem` lacks some arguments. `examples` has a value for each of them."""

    def __init__(self, message: str, examples: dict[str, Any]) -> None:
        super().__init__(message)
        self.examples = examples


class _Request(NamedTuple):
    """An argument that we ask for, with an example of its value and what the argument is for."""

    name: str
    example: Any
    purpose: str


_EXAMPLE_BATTERY = "2500mAh"
_EXAMPLE_RADIO = "lorawan"
_EXAMPLE_PACKET_SIZE = "50B"


def _ask_for_what_is_missing(
    given: Mapping[str, Any], nodes: Columns, radio: Radio | None, packet_bits: float
) -> None:
    """Raise one error that lists every missing argument, with examples that work together.

    An example can need further arguments, as a battery in mAh needs a voltage. So once we have
    asked for an argument, the later checks go on as if its example had been given.

    `given` holds the arguments of `read_problem` by name, and `radio` is the radio that they name.
    """
    requests = []
    if _lacks(given, "precision", "zones", "points"):
        requests.append(_request_for_zones(nodes))

    energy = given["energy"]
    column_is_enough = "energy" in nodes and not holds_percentages(nodes, given["energy_unit"])
    if energy is None and not column_is_enough:
        requests.append(_request_for_energy(nodes))
        energy = _EXAMPLE_BATTERY

    if given["voltage"] is None and "voltage" not in nodes:
        uses = uses_of_voltage(nodes, energy, given["energy_unit"], given["idle"])
        if uses:
            purpose = f"the battery's voltage, needed to convert {', and '.join(uses)}"
            requests.append(_Request("voltage", 3, purpose))

    radio_request = _request_for_radio(given, others_are_missing=bool(requests))
    if radio_request:
        requests.append(radio_request)
        radio = as_radio(radio_request.example, bits(_EXAMPLE_PACKET_SIZE))

    size_request = _request_for_packet_size(given, radio, packet_bits)
    others_are_missing = bool(requests or size_request)
    time_request = _request_for_time_unit(given, nodes, radio, others_are_missing)
    if time_request:
        requests.append(time_request)
    if size_request:
        requests.append(size_request)

    if requests:
        lines = [f"\n  {argument(name, example)}: {purpose}" for name, example, purpose in requests]
        raise MissingArgumentsError(
            "some settings are missing. Please give these too, with your own values in place of "
            f"the examples:{''.join(lines)}",
            {request.name: request.example for request in requests},
        )


def _lacks(given: Mapping[str, Any], *names: str) -> bool:
    return all(given[name] is None for name in names)


def _request_for_zones(nodes: Columns) -> _Request:
    counts = [count for count in (16, 9, 4, 1) if count <= len(nodes.table.rows)]
    alternatives = f"or {argument('precision')} for a grid, or your own {argument('points')}"
    purpose = (
        "what to measure, as the number of zones (groups of nodes) at each precision, finest "
        f"first ({alternatives})"
    )
    return _Request("zones", counts[:3], purpose)


def _request_for_energy(nodes: Columns) -> _Request:
    if "energy" in nodes:
        heading = nodes.heading("energy")
        purpose = f"the size of a full battery, since the column {heading!r} is a percentage of it"
        return _Request("energy", _EXAMPLE_BATTERY, purpose)
    reason = f"{nodes.table.name} has no energy column among {nodes.table.listing()}"
    naming_it = argument("columns", {"energy": "HEADING"})
    purpose = f"each node's battery, since {reason} (or name that column with {naming_it})"
    return _Request("energy", _EXAMPLE_BATTERY, purpose)


def _request_for_radio(given: Mapping[str, Any], others_are_missing: bool) -> _Request | None:
    """Ask for a radio if the given `Radio` is unusable, or if the caller may have forgotten it."""
    radio = given["radio"]
    if isinstance(radio, PlainRadio) and radio.packet_size == 1:
        # The costs of a `Radio` are already worked out, so giving a packet size cannot mend them.
        example = _EXAMPLE_RADIO
        if hardware := Radio.of(radio).hardware:
            example = preset_name(hardware)
        purpose = (
            "the radio's name or file, because your Radio adds an overhead to each packet but was "
            "made without a packet size (or make it again, and give read_radio the size)"
        )
        return _Request("radio", example, purpose)
    if others_are_missing and _lacks(given, "radio", "rate", "time_unit"):
        purpose = (
            f"the hardware, one of {', '.join(HARDWARE)}. Without it, the paper's MICAz radio is "
            "assumed"
        )
        return _Request("radio", _EXAMPLE_RADIO, purpose)
    return None


def _request_for_packet_size(
    given: Mapping[str, Any], radio: Radio | None, packet_bits: float
) -> _Request | None:
    """A radio with an overhead for each packet cannot do with the default size of one bit."""
    if packet_bits != 1 or radio is None or radio.packet_size is None:
        return None
    example: float | str = _EXAMPLE_PACKET_SIZE
    if radio is given["radio"]:
        # The caller's own `Radio` works only with the size for which it was made.
        example = radio.packet_size
    purpose = "the size of one reading, needed because this radio adds an overhead to each packet"
    return _Request("packet_size", example, purpose)


def _request_for_time_unit(
    given: Mapping[str, Any], nodes: Columns, radio: Radio | None, others_are_missing: bool
) -> _Request | None:
    """An idle drain needs a time unit, because it is in watts. So does a life such as `2y`."""
    if not _lacks(given, "every", "time_unit"):
        return None
    name = "every" if given["rate"] is None else "time_unit"
    purpose = "how often a reading is sent, which is also the time unit"
    if given["last"] is not None:
        _, unit = split_last(given["last"])
        if unit:
            reason = f"{argument('last', given['last'])} needs a time unit"
            return _Request(name, "15min", f"{purpose} ({reason})")

    radio_drains = radio is not None and _has_a_drain(radio)
    if given["idle"] is None and "idle" not in nodes:
        is_wanted = radio_drains
    else:
        # A given drain may be zero, which needs no time unit. So such a drain is never the only
        # reason to stop and ask.
        may_drain = radio_drains or bool(given["idle"]) or "idle" in nodes
        is_wanted = may_drain and others_are_missing
    if not is_wanted:
        return None
    return _Request(name, "15min", purpose)


def _has_a_drain(radio: Radio) -> bool:
    """A board's self-discharge becomes part of the idle drain."""
    self_discharges = radio.hardware is not None and radio.hardware.self_discharge > 0
    return bool(radio.idle) or self_discharges
