"""What a plan's airtime means for a planner: spreading factors, the duty cycle and collisions."""

import math
from collections.abc import Iterator

from mplc_lib.model.notes import Kind, Note, remark, warning
from mplc_lib.planning.hardware.airtime import Airtime
from mplc_lib.planning.hardware.presets import WITHOUT_MARGIN
from mplc_lib.wording import counted, percent, some_of

_DUTY_CYCLE = 0.01  # The limit on most of Europe's 868 MHz band. The other presets use 2.4 GHz.
_CHANNELS = 8  # A usual LoRaWAN gateway listens on this many.
_MANY_LOST = 0.05  # The share of the packets above which collisions earn a warning.
# Above this share of the time, a channel is crowded even if nodes listen before they send. That
# does not apply to TSCH, which schedules its channel.
_CROWDED = 0.1


def channel_notes(on_air: Airtime) -> Iterator[Note]:
    if not on_air.sending:
        return
    is_lorawan = on_air.board.preset == "lorawan"
    if is_lorawan:
        yield from _spreading_factors(on_air)

    node, share = max(on_air.sending.items(), key=lambda item: item[1])
    busiest = f"busiest node, {node}, is on air {percent(share)} of the time"
    if is_lorawan and share > _DUTY_CYCLE:
        yield warning(
            Kind.CHANNEL, f"the {busiest}, but most of Europe's 868 MHz band allows only 1%."
        )
    else:
        yield remark(Kind.CHANNEL, f"The {busiest}.")
    yield from _collisions(on_air)


def _spreading_factors(on_air: Airtime) -> Iterator[Note]:
    in_use = [
        f"{counted(len(on_air.users[factor]), 'node')} on {factor}"
        for factor in on_air.board.settings
        if factor in on_air.users
    ]
    yield remark(Kind.CHANNEL, f"LoRa spreading factors in use: {', '.join(in_use)}.")
    if WITHOUT_MARGIN in on_air.users:
        nodes = some_of(sorted(on_air.users[WITHOUT_MARGIN]), 5)
        yield warning(
            Kind.CHANNEL,
            f"{nodes} can reach a gateway only on {WITHOUT_MARGIN}, so expect lost packets.",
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
