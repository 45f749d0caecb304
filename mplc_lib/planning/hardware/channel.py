"""What a plan asks of the channel: spreading factors, duty cycle and collisions."""

import math

from mplc_lib.curve import Curve
from mplc_lib.planning.hardware.airtime import airtime
from mplc_lib.planning.hardware.presets import WITHOUT_MARGIN
from mplc_lib.wording import counted, percent, some_of

_DUTY_CYCLE = 0.01  # On most of Europe's 868 MHz band. The other presets use 2.4 GHz.
_CHANNELS = 8  # Of a usual LoRaWAN gateway.
_MANY_LOST = 0.05
_CROWDED = 0.1  # Of a channel on which nodes listen before they send. TSCH schedules its own.


def channel_findings(curve: Curve) -> tuple[list[str], list[str]]:
    """Warnings, and remarks."""
    found, board = airtime(curve), curve.problem.network.radio.hardware
    if not (found and board and found.sending):
        return [], []
    node, share = max(found.sending.items(), key=lambda item: item[1])
    (gateway, setting), load = max(found.gateways.items(), key=lambda item: item[1])
    busiest = f"busiest node, {node}, is on air {percent(share)} of the time"
    warnings = []
    remarks = []
    if board.preset == "lorawan":
        used = (
            f"{counted(len(found.settings[factor]), 'node')} on {factor}"
            for factor in board.settings
            if factor in found.settings
        )
        remarks.append(f"LoRa spreading factors in use: {', '.join(used)}.")
        if weak := sorted(found.settings.get(WITHOUT_MARGIN, ())):
            warnings.append(
                f"{some_of(weak, 5)} can reach a gateway only on {WITHOUT_MARGIN}, so expect lost "
                "packets."
            )
        if share > _DUTY_CYCLE:
            warnings.append(f"the {busiest}, but most of Europe's 868 MHz band allows only 1%.")
        # In pure ALOHA, a packet is lost if another begins within one airtime of it.
        if (lost := 1 - math.exp(-2 * load / _CHANNELS)) > _MANY_LOST:
            warnings.append(
                f"about {lost:.0%} of the {setting} packets to {gateway} would collide, even on "
                f"{_CHANNELS} channels. The plan does not allow for these losses."
            )
    elif board.preset == "802.15.4" and load > _CROWDED:
        warnings.append(
            f"the channel at {gateway} is busy {percent(load)} of the time, so collisions are no "
            "longer rare. The plan does not allow for them."
        )
    if board.preset != "lorawan" or share <= _DUTY_CYCLE:
        remarks.append(f"The {busiest}.")
    return [f"Warning: {each}" for each in warnings], remarks
