"""How much of the time a plan keeps each radio on the air. The programmes know only of energy."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.links import HIGHEST_POWER, Measured, gateways_of, measured_in
from mplc_lib.model.periods import Turn
from mplc_lib.model.radio import EDGE
from mplc_lib.numerics import TRACE
from mplc_planner.curve.timeline import Timeline
from mplc_planner.model.network import Network
from mplc_planner.model.radio import Hardware


class GatewayChannel(NamedTuple):
    """What a gateway hears at one setting of the radio, such as a spreading factor."""

    gateway: str
    setting: str


class Arrivals(NamedTuple):
    """The share of the readings that reach a gateway: `overall`, and for each node that reports."""

    overall: float
    by_node: dict[str, float]


@dataclass(frozen=True)
class Airtime:
    """The highest shares of the time that a plan asks of its radios.

    Args:
        board: The hardware to which the figures apply.
        sending: The share for which each node sends.
        at_full_load: The highest such share, were a node to send all of one point's packets.
        busy: The share for which each node sends or receives.
        channels: The share for which packets arrive on each gateway's channel.
        users: The nodes that send most of their packets at each of the radio's settings.
        packet_bytes: The size of a packet.
        arrivals: What becomes of the packets, if they are sent once over measured links.
    """

    board: Hardware
    sending: dict[str, float]
    at_full_load: float
    busy: dict[str, float]
    channels: dict[GatewayChannel, float]
    users: dict[str, set[str]]
    packet_bytes: int
    arrivals: Arrivals | None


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
    """How a packet crosses each link: with how many attempts, and at which power levels."""

    def __init__(self, network: Network, board: Hardware) -> None:
        self._network = network
        self._measured = measured_in(network)
        self._gateways = gateways_of(network)
        # The last level may be the one before it with no fade margin. Over a measured link the
        # margin is not in question, so the first level with that airtime stands for both.
        self._highest_measured = board.airtime.index(board.airtime[-1])

    def crossing(self, sender: str, receiver: str) -> Measured:
        if not self._measured:
            level = self._level_that_reaches(sender, receiver)
            return Measured(attempts=1.0, arrives=1.0, levels={level: 1.0})
        link = self._measured[sender, receiver]
        if HIGHEST_POWER in link.levels:
            return link._replace(levels={self._highest_measured: 1.0})
        return link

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
        return HIGHEST_POWER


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
    channels: dict[GatewayChannel, _Load] = defaultdict(_Load)
    users: dict[str, set[str]] = defaultdict(set)
    longest_packet = 0.0

    turns = [turn for own in timeline.turns for turn in own if turn.route.share >= TRACE]
    for turn in turns:
        for sender, receiver in timeline.hops(turn.route):
            link = links.crossing(sender, receiver)
            usual_level = max(link.levels, key=link.levels.__getitem__)
            users[board.settings[usual_level]].add(sender)
            attempts_a_second = turn.load * link.attempts * problem.rate / problem.time_unit
            seconds = sum(part * board.airtime[level] for level, part in link.levels.items())
            longest_packet = max(longest_packet, link.attempts * seconds)
            for level, part in link.levels.items():
                share = attempts_a_second * part * board.airtime[level]
                sending[sender].add(turn, share)
                busy[sender].add(turn, share)
                if receiver in gateways:
                    # "SF12 with no fade margin" shares its channel with "SF12".
                    channel = GatewayChannel(receiver, board.settings[level].split(" ")[0])
                    channels[channel].add(turn, share)
                else:
                    busy[receiver].add(turn, share)

    arrivals = None
    if problem.network.links and not board.confirmed:
        arrivals = _arrivals(timeline, turns, links)

    moment = TRACE * timeline.lifetime / 2
    return Airtime(
        board,
        sending={node: load.peak(moment) for node, load in sending.items()},
        at_full_load=longest_packet * problem.rate / problem.time_unit,
        busy={node: load.peak(moment) for node, load in busy.items()},
        channels={channel: load.peak(moment) for channel, load in channels.items()},
        users=dict(users),
        packet_bytes=math.ceil(problem.packet_size / 8),
        arrivals=arrivals,
    )


def _arrivals(timeline: Timeline, turns: list[Turn], links: _Links) -> Arrivals:
    """Each route counts by the readings that it carries over the whole plan."""
    taken: dict[str, float] = defaultdict(float)
    arrived: dict[str, float] = defaultdict(float)
    for turn in turns:
        readings = turn.load * (turn.end - turn.start)
        if readings > 0:
            sensor = turn.route.path[0]
            chance = math.prod(links.crossing(*hop).arrives for hop in timeline.hops(turn.route))
            taken[sensor] += readings
            arrived[sensor] += readings * chance
    by_node = {node: arrived[node] / taken[node] for node in taken}
    return Arrivals(sum(arrived.values()) / sum(taken.values()), by_node)


class RadioTooBusyError(InputError):
    """The plan asks a radio for more of its time than it has, or than its band allows."""


def refuse_impossible(on_air: Airtime) -> None:
    """Raise if some radio would have to be busy for more than all of the time."""
    busy = dict(on_air.busy)
    # A LoRaWAN gateway has several channels, so there a high load only means collisions.
    if on_air.board.preset != "lorawan":
        for channel, share in on_air.channels.items():
            busy[channel.gateway] = share
    name, share = max(busy.items(), key=lambda item: item[1], default=("", 0))
    if share > 1:
        raise RadioTooBusyError(
            f"the plan would keep {name}'s radio busy for {share:.3g} s in every second, which is "
            "impossible: send less often, send smaller packets, or add a gateway nearer to the "
            "nodes"
        )
