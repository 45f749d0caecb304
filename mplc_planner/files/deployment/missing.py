"""What a call of `read_problem` still lacks, asked for in one message."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from mplc_lib.errors import InputError
from mplc_lib.model.radio import Radio as PlainRadio
from mplc_lib.wording import argument
from mplc_planner.files.deployment.nodes import SitePlaces
from mplc_planner.files.deployment.power import (
    as_radio,
    holds_percentages,
    names_no_unit,
    uses_of_voltage,
)
from mplc_planner.files.deployment.traffic import split_last
from mplc_planner.files.tables.columns import Columns
from mplc_planner.files.units import bits, is_bare
from mplc_planner.model.radio import Radio
from mplc_planner.planning.hardware.presets import HARDWARE
from mplc_planner.planning.hardware.regions import REGIONS, preset_name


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
_EXAMPLE_PACKET_SIZE = "11B"  # Every frame of both LoRaWAN bands holds this much.
_USUAL_UNITS = {"energy": "mAh", "packet_size": "B", "every": "min", "time_unit": "s", "last": "y"}


def ask_for_what_is_missing(
    given: Mapping[str, Any],
    nodes: Columns,
    site: SitePlaces,
    radio: Radio | None,
    packet_bits: float,
) -> None:
    """Raise one error that lists every missing argument, with examples that work together.

    An example can need further arguments, as a battery in mAh needs a voltage. So once we have
    asked for an argument, the later checks go on as if its example had been given.

    `given` holds the arguments of `read_problem` by name, and `radio` is the radio that they name.
    """
    requests = []
    if lacks(given, "precision", "zones", "points"):
        requests.append(_request_for_zones(nodes))
    column_is_enough = "energy" in nodes and not holds_percentages(nodes, given["energy_unit"])
    if given["energy"] is None and not column_is_enough:
        requests.append(_request_for_energy(nodes))

    others_are_missing = bool(requests) or bool(_request_for_voltage(given, nodes))
    if radio_request := _request_for_radio(given, site, others_are_missing):
        requests.append(radio_request)
        radio = as_radio(radio_request.example, bits(_EXAMPLE_PACKET_SIZE))
    is_a_site = given["every"] is not None or bool(radio and radio.hardware)
    if not is_a_site:  # The example of `every` would make it one.
        timing = _request_for_time_unit(given, nodes, radio, others_are_missing)
        is_a_site = timing is not None and timing.name == "every"
    if is_a_site:
        requests += _requests_of_a_site(given, nodes, site, radio)

    with_examples = {**given, **{request.name: request.example for request in requests}}
    if voltage_request := _request_for_voltage(with_examples, nodes):
        requests.append(voltage_request)
    if size_request := _request_for_packet_size(given, radio, packet_bits, is_a_site):
        requests.append(size_request)
    if time_request := _request_for_time_unit(with_examples, nodes, radio, bool(requests)):
        requests.append(time_request)

    if requests:
        lines = [f"\n  {argument(name, example)}: {purpose}" for name, example, purpose in requests]
        raise MissingArgumentsError(
            "some settings are missing. Please give these too, with your own values in place of "
            f"the examples:{''.join(lines)}",
            {request.name: request.example for request in requests},
        )


def _requests_of_a_site(
    given: Mapping[str, Any], nodes: Columns, site: SitePlaces, radio: Radio | None
) -> Iterator[_Request]:
    """A wrong guess at any of these would change a real network's life many times over."""
    if not site.gateways and given["links"] is None and given["gateway"] is None:
        place = "its latitude and longitude" if site.projection else "its position in metres"
        purpose = f"where the gateway is, as {place} or its id (the example is the nodes' middle)"
        yield _Request("sink", _middle_of(site), purpose)
    if radio and radio.idle is None and given["idle"] is None and "idle" not in nodes:
        yield _Request("idle", "50uW", "what a node draws while it waits, which this radio omits")
    if "energy" in nodes and names_no_unit(nodes, given["energy_unit"]):
        purpose = f"the unit of the column {nodes.heading('energy')!r}, such as mAh, Wh, J or %"
        yield _Request("energy_unit", "mAh" if given["energy"] is None else "%", purpose)
    for name, unit in _USUAL_UNITS.items():
        if is_bare(given[name]) and not (
            name == "energy" and _unit_is_for_the_amount(given, nodes)
        ):
            yield _Request(name, f"{given[name].strip()}{unit}", "the same amount, with its unit")


def _unit_is_for_the_amount(given: Mapping[str, Any], nodes: Columns) -> bool:
    return given["energy_unit"] is not None and "energy" not in nodes


def _middle_of(site: SitePlaces) -> list[float]:
    if site.projection and site.projection.reference.centre:
        return [round(degrees, 5) for degrees in site.projection.reference.centre]
    return [float(f"{metres:.1f}") for metres in site.positions[:, :2].mean(axis=0)]


def _request_for_voltage(given: Mapping[str, Any], nodes: Columns) -> _Request | None:
    if given["voltage"] is not None or "voltage" in nodes:
        return None
    uses = uses_of_voltage(nodes, given["energy"], given["energy_unit"], given["idle"])
    purpose = f"the battery's voltage, needed to convert {', and '.join(uses)}"
    return _Request("voltage", 3, purpose) if uses else None


def lacks(given: Mapping[str, Any], *names: str) -> bool:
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


def _request_for_radio(
    given: Mapping[str, Any], site: SitePlaces, others_are_missing: bool
) -> _Request | None:
    """Ask for a radio if the given `Radio` is unusable, or if the caller may have forgotten it."""
    radio, example = given["radio"], _local_preset(site)
    if isinstance(radio, PlainRadio) and radio.packet_size == 1:
        # The costs of a `Radio` are already worked out, so giving a packet size cannot mend them.
        if hardware := Radio.of(radio).hardware:
            example = preset_name(hardware)
        purpose = (
            "the radio's name or file, because your Radio adds an overhead to each packet but was "
            "made without a packet size (or make it again, and give read_radio the size)"
        )
        return _Request("radio", example, purpose)
    purpose = f"the hardware, one of {', '.join(HARDWARE)}, or a file that describes yours"
    if radio is None and given["every"] is not None:
        return _Request("radio", example, purpose)
    if others_are_missing and lacks(given, "radio", "rate", "time_unit"):
        return _Request("radio", example, f"{purpose}. Without it, the paper's MICAz is assumed")
    return None


def _local_preset(site: SitePlaces) -> str:
    centre = site.projection.reference.centre if site.projection else None
    local = (each.preset for each in REGIONS.values() if centre and each.area.holds(*centre))
    return next(local, "lorawan")


def _request_for_packet_size(
    given: Mapping[str, Any], radio: Radio | None, packet_bits: float, is_a_site: bool
) -> _Request | None:
    """A radio with an overhead for each packet cannot do with the default size of one bit."""
    has_an_overhead = radio is not None and radio.packet_size is not None
    is_unstated = is_a_site and given["packet_size"] is None
    if is_bare(given["packet_size"]) and is_a_site:  # We have asked for its unit.
        return None
    if not is_unstated and not (has_an_overhead and packet_bits == 1):
        return None
    example: float | str = _EXAMPLE_PACKET_SIZE
    if radio and radio is given["radio"] and radio.packet_size and radio.packet_size != 1:
        # The caller's own `Radio` works only with the size for which it was made.
        example = radio.packet_size
    return _Request("packet_size", example, "the size of one reading")


def _request_for_time_unit(
    given: Mapping[str, Any], nodes: Columns, radio: Radio | None, others_are_missing: bool
) -> _Request | None:
    """An idle drain needs a time unit, because it is in watts. So does a life such as `2y`."""
    if not lacks(given, "every", "time_unit"):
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
