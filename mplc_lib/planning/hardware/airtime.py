"""How much of the time a plan keeps each radio on the air. The programmes know only of energy."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mplc_lib.curve.rota import Turn
from mplc_lib.curve.timeline import Timeline
from mplc_lib.errors import InputError
from mplc_lib.model.links import gateways_of, measured
from mplc_lib.model.network import Network
from mplc_lib.model.radio import EDGE, Hardware
from mplc_lib.numerics import TRACE

_HIGHEST_POWER = -1


class Channel(NamedTuple):
    """What a gateway hears at one setting of the radio, such as a spreading factor."""

    gateway: str
    setting: str


@dataclass(frozen=True)
class Airtime:
    """The highest shares of the time that a plan asks of its radios.

    Args:
        board: The hardware to which the figures apply.
        sending: The share for which each node sends.
        busy: The share for which each node sends or receives.
        channels: The share for which packets arrive on each gateway's channel.
        users: The nodes that use each of the radio's settings.
    """

    board: Hardware
    sending: dict[str, float]
    busy: dict[str, float]
    channels: dict[Channel, float]
    users: dict[str, set[str]]


class _Load:
    """A share of the time on air, which rises and falls as turns begin and end."""

    def __init__(self) -> None:
        self._steps: list[tuple[float, float]] = []

    def add(self, turn: Turn, share: float) -> None:
        self._steps.append((turn.start, share))
        self._steps.append((turn.end, -share))

    def peak(self, moment: float) -> float:
        """The highest share that holds for more than a `moment`."""
        times, changes = np.array(sorted(self._steps)).T
        shares = changes.cumsum()[:-1]
        lasting = np.diff(times) > moment
        return float(shares[lasting].max(initial=0))


class _Links:
    """How a packet crosses each link: with how many attempts, and at which power level."""

    def __init__(self, network: Network, board: Hardware) -> None:
        self._network = network
        self._measured = measured(network.links or ())
        self._gateways = gateways_of(network)
        # The last level may be the one before it with no fade margin. Over a measured link the
        # margin is not in question, so the first level with that airtime stands for both.
        self._highest_measured = board.airtime.index(board.airtime[-1])

    def attempts_and_level(self, sender: str, receiver: str) -> tuple[float, int]:
        if not self._measured:
            return 1.0, self._level_that_reaches(sender, receiver)
        link = self._measured[sender, receiver]
        if link.level == _HIGHEST_POWER:
            return link.attempts, self._highest_measured
        return link.attempts, link.level

    def _level_that_reaches(self, sender: str, receiver: str) -> int:
        """The first such level is the cheapest, since a preset's costs rise with their reach."""
        network = self._network
        destination = self._gateways.get(receiver)
        if destination is None:
            destination = network.positions[network.index(receiver)]
        distance = np.linalg.norm(network.positions[network.index(sender)] - destination)
        for number, level in enumerate(network.radio.power_levels):
            if distance <= level.reach * EDGE:
                return number
        return _HIGHEST_POWER


def airtime(timeline: Timeline) -> Airtime | None:
    """None unless the plan runs on real hardware, and its time unit has a known length."""
    problem = timeline.problem
    board = problem.network.radio.hardware
    if not board or not problem.time_unit or not timeline.periods:
        return None
    gateways = gateways_of(problem.network)
    links = _Links(problem.network, board)
    sending: dict[str, _Load] = defaultdict(_Load)
    busy: dict[str, _Load] = defaultdict(_Load)
    channels: dict[Channel, _Load] = defaultdict(_Load)
    users: dict[str, set[str]] = defaultdict(set)

    turns = [turn for own in timeline.turns for turn in own if turn.route.share >= TRACE]
    for turn in turns:
        for sender, receiver in timeline.hops(turn.route):
            attempts, level = links.attempts_and_level(sender, receiver)
            share = turn.load * attempts * board.airtime[level] * problem.rate / problem.time_unit
            setting = board.settings[level]
            users[setting].add(sender)
            sending[sender].add(turn, share)
            busy[sender].add(turn, share)
            if receiver in gateways:
                # "SF12 with no fade margin" shares its channel with "SF12".
                channels[Channel(receiver, setting.split(" ")[0])].add(turn, share)
            else:
                busy[receiver].add(turn, share)

    moment = TRACE * timeline.lifetime / 2
    return Airtime(
        board,
        sending={node: load.peak(moment) for node, load in sending.items()},
        busy={node: load.peak(moment) for node, load in busy.items()},
        channels={channel: load.peak(moment) for channel, load in channels.items()},
        users=dict(users),
    )


def refuse_impossible(on_air: Airtime) -> None:
    """Raise if some radio would have to be busy for more than all of the time."""
    busy = dict(on_air.busy)
    # A LoRaWAN gateway has several channels, so there a high load only means collisions.
    if on_air.board.preset != "lorawan":
        for channel, share in on_air.channels.items():
            busy[channel.gateway] = share
    name, share = max(busy.items(), key=lambda item: item[1], default=("", 0))
    if share > 1:
        raise InputError(
            f"the plan would keep {name}'s radio busy for {share:.3g} s in every second, which is "
            "impossible: send less often, send smaller packets, or add a gateway nearer to the "
            "nodes"
        )
