"""What a plan's airtime means for a planner: spreading factors, limits on sending, and losses."""

import math
from collections.abc import Iterator

from mplc_lib.errors import InputError
from mplc_lib.model.radio import EDGE
from mplc_lib.wording import SECONDS_IN_A_DAY, argument, counted, rounded, some_of
from mplc_planner.model.notes import Kind, Note, remark, warning
from mplc_planner.planning.hardware.airtime import Airtime, Arrivals, RadioTooBusyError
from mplc_planner.planning.hardware.lorawan import keeps_margin, spreading_of
from mplc_planner.planning.hardware.regions import LoraRegion, region_of
from mplc_planner.wording import percent

_COMMUNITY_SECONDS = 30  # The uplink that The Things Network's fair use policy allows in a day.
_FEW_ARRIVE = 0.8  # A node earns a warning if less than this share of its readings arrives.
_NODES_NAMED = 5
_CHANNELS = 8  # A usual LoRaWAN gateway listens on this many.
_MANY_LOST = 0.05  # The share of the packets above which collisions earn a warning.
# Above this share of the time, a channel is crowded even if nodes listen before they send. That
# does not apply to TSCH, which schedules its channel.
_CROWDED = 0.1


def refuse_illegal(on_air: Airtime, interval: float) -> None:
    """Raise if the plan breaks a rule of its band. `interval` is the seconds between readings."""
    region = region_of(on_air.board)
    if not region or not on_air.sending:
        return
    slowest = max(on_air.users, key=spreading_of)
    largest = region.largest_payloads[spreading_of(slowest)]
    if on_air.packet_bytes > largest and not on_air.board.split:
        raise InputError(
            f"{some_of(sorted(on_air.users[slowest]), _NODES_NAMED)} cannot send "
            f"{on_air.packet_bytes} bytes, because a frame at SF{spreading_of(slowest)} holds only "
            f"{largest} in the band {region.name}: give {argument('packet_size', f'{largest}B')} "
            "or less, or put a gateway nearer. If your firmware splits a reading into several "
            "frames, write split = true in a board file"
        )
    if region.duty_cycle < 1 and max(on_air.sending.values()) > region.duty_cycle * EDGE:
        # A new plan may give any of these nodes all of a point's readings.
        busiest = max(*on_air.sending.values(), on_air.at_full_load)
        seconds = math.ceil(interval * busiest / region.duty_cycle)
        raise RadioTooBusyError(
            f"the {_busiest(on_air)}, but the band {region.name} allows only "
            f"{region.duty_cycle:.0%}: give {argument('every', f'{seconds}s')} or more, send "
            "smaller packets, or put a gateway nearer"
        )


def channel_notes(on_air: Airtime) -> Iterator[Note]:
    if not on_air.sending:
        return
    region = region_of(on_air.board)
    if region:
        yield from _spreading_factors(on_air, region)
    yield remark(Kind.CHANNEL, f"The {_busiest(on_air)}.")
    if region:
        yield from _lorawan_limits(on_air)
    if on_air.arrivals:
        yield _what_arrives(on_air.arrivals)
    yield from _collisions(on_air)


def _busiest(on_air: Airtime) -> str:
    node, share = max(on_air.sending.items(), key=lambda item: item[1])
    seconds = rounded(share * SECONDS_IN_A_DAY)
    return f"busiest node, {node}, is on air for {seconds} s a day ({percent(share)} of the time)"


def _lorawan_limits(on_air: Airtime) -> Iterator[Note]:
    allowed = _COMMUNITY_SECONDS / SECONDS_IN_A_DAY
    over = sum(share > allowed for share in on_air.sending.values())
    if over:
        # This is no warning, because a private network has no such limit.
        yield remark(
            Kind.CHANNEL,
            f"The Things Network's community service allows a node {_COMMUNITY_SECONDS} s a day, "
            f"which {counted(over, 'node')} would exceed.",
        )


def _spreading_factors(on_air: Airtime, region: LoraRegion) -> Iterator[Note]:
    in_use = [setting for setting in on_air.board.settings if setting in on_air.users]
    counts = [f"{counted(len(on_air.users[setting]), 'node')} on {setting}" for setting in in_use]
    yield remark(
        Kind.CHANNEL,
        f"LoRa spreading factors in use, in the band {region.name}: {', '.join(counts)}.",
    )
    for setting in in_use:
        nodes = some_of(sorted(on_air.users[setting]), _NODES_NAMED)
        if not keeps_margin(setting):
            yield warning(
                Kind.CHANNEL,
                f"{nodes} can reach a gateway only on {setting}, so expect lost packets.",
            )


def _what_arrives(arrivals: Arrivals) -> Note:
    overall = (
        f"{percent(arrivals.overall)} of the readings arrive. Uplinks are unconfirmed, so a node "
        "does not learn of a lost packet."
    )
    # We compare the figures that we print, which have a tenth of a percent as their last digit.
    worst_first = sorted((round(share, 3), node) for node, share in arrivals.by_node.items())
    poor = [f"{node} ({percent(share)})" for share, node in worst_first if share < _FEW_ARRIVE]
    if not poor:
        return remark(Kind.CHANNEL, overall)
    return warning(
        Kind.CHANNEL,
        f"{overall} Less than {_FEW_ARRIVE:.0%} arrive from {some_of(poor, _NODES_NAMED)}. If your "
        "nodes do send again, write confirmed = true in a board file.",
    )


def _collisions(on_air: Airtime) -> Iterator[Note]:
    channel, load = max(on_air.channels.items(), key=lambda item: item[1])
    if on_air.board.preset == "lorawan":
        # In pure ALOHA, a packet is lost if another begins within one airtime of it.
        lost = 1 - math.exp(-2 * load / _CHANNELS)
        if lost > _MANY_LOST:
            yield warning(
                Kind.CHANNEL,
                f"about {lost:.0%} of the {channel.setting} packets to {channel.gateway} would "
                f"collide, even on {_CHANNELS} channels. The plan does not allow for these losses.",
            )
    elif on_air.board.preset == "802.15.4" and load > _CROWDED:
        yield warning(
            Kind.CHANNEL,
            f"the channel at {channel.gateway} is busy {percent(load)} of the time, so collisions "
            "are no longer rare. The plan does not allow for them.",
        )
