"""The bands on which LoRaWAN runs in different parts of the world.

Each row of `REGIONS` becomes a preset. The figures follow the LoRa Alliance's "LoRaWAN Regional
Parameters", for uplinks at 125 kHz. The areas are our own rough boxes, which ignore borders.
"""

from typing import NamedTuple

from mplc_planner.model.radio import Hardware


class Area(NamedTuple):
    """A part of the world, between two latitudes and two longitudes."""

    name: str
    south: float
    north: float
    west: float
    east: float

    def holds(self, latitude: float, longitude: float) -> bool:
        # A longitude may be written from 0 to 360, so we measure it eastwards from our edge.
        from_the_west = (longitude - self.west) % 360
        return self.south <= latitude <= self.north and from_the_west <= self.east - self.west


class LoraRegion(NamedTuple):
    """One band and its rules.

    Attributes:
        name: The name that the LoRa Alliance gives the band.
        preset: The name of our preset for the band.
        area: Where the band is the usual one.
        megahertz: The lowest and the highest frequency of its uplinks.
        largest_payloads: The bytes that one frame can carry, by spreading factor, fastest first.
        downlink_bandwidth: The hertz on which a node listens for a reply.
        duty_cycle: The share of the time for which a node may send.
        wide_rate: The data rate that follows the fastest at 125 kHz.
    """

    name: str
    preset: str
    area: Area
    megahertz: tuple[float, float]
    largest_payloads: dict[int, int]
    downlink_bandwidth: float
    duty_cycle: float
    wide_rate: str

    @property
    def fastest(self) -> int:
        return min(self.largest_payloads)

    @property
    def slowest(self) -> int:
        return max(self.largest_payloads)


_ROWS = (
    LoraRegion(
        name="EU868",
        preset="lorawan",
        area=Area("Europe, Africa and the Middle East", south=-35, north=82, west=-32, east=63),
        megahertz=(863, 870),
        largest_payloads={7: 222, 8: 222, 9: 115, 10: 51, 11: 51, 12: 51},
        downlink_bandwidth=125_000,
        duty_cycle=0.01,
        wide_rate="SF7BW250",
    ),
    LoraRegion(
        name="US915",
        preset="lorawan-us915",
        area=Area("North America", south=7, north=84, west=-180, east=-52),
        megahertz=(902, 915),
        largest_payloads={7: 242, 8: 125, 9: 53, 10: 11},
        downlink_bandwidth=500_000,
        duty_cycle=1.0,  # The band limits the length of a frame instead, through its payloads.
        wide_rate="SF8BW500",
    ),
)
REGIONS = {region.name: region for region in _ROWS}


def region_of(hardware: Hardware | None) -> LoraRegion | None:
    """The region of a LoRaWAN board, or None for any other radio."""
    if hardware is None or hardware.region is None:
        return None
    return REGIONS.get(hardware.region)


def preset_name(hardware: Hardware) -> str:
    """The name by which a user asks for the preset that this hardware started from."""
    region = region_of(hardware)
    if region:
        return region.preset
    return hardware.preset
