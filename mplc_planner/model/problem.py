"""A problem for a real site, which may have a required life, turns and past readings."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from mplc_lib.errors import InputError, expect, number
from mplc_lib.model import problem as plain
from mplc_lib.model.arrays import Floats, assign
from mplc_lib.model.levels import Level
from mplc_lib.model.links import on_battery
from mplc_lib.model.network import Network as PlainNetwork
from mplc_lib.model.periods import Period as PlainPeriod
from mplc_lib.wording import argument
from mplc_planner.model.network import Network
from mplc_planner.model.promotion import promoted

REQUIRED_LIFE = "a required life"


@dataclass(frozen=True)
class Georeference:
    """The way back from our metres to the coordinates that came in.

    Those were degrees if there is a `centre`, the latitude and longitude of our projection, on
    which our zero lies at `corner`; or were made from degrees by the system `crs`. Otherwise they
    were lengths, of `unit` metres each.
    """

    centre: tuple[float, ...] | None = None
    corner: tuple[float, ...] = (0.0, 0.0)
    crs: str | None = None
    unit: float = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class Readings:
    """A row for each time, in order, and a column for each node, with NaN for a gap."""

    values: Floats
    unit: str = ""


@dataclass(frozen=True, init=False, repr=False)
class Problem(plain.Problem):
    """A `mplc_lib.Problem`, with four further arguments.

    You must give a `time_unit` if the nodes have an idle drain.

    Args:
        last: How long the network is required to last, in time units. If you give this required
            life, the curve must last exactly that long.
        readings: The nodes' past measurements, from which each period's error is estimated.
            `read_problem` fills them in.
        georeference: How to convert the positions, which are in metres, back to the coordinates of
            your file. `read_problem` fills it in.
        turns: Whether the nodes may take turns, as explained below.

    Taking turns matters only under idle drain, when a battery runs down even while its node has no
    work. By default the nodes keep *steady shares*: each carries a fixed share of the traffic
    throughout a period, and so must stay alive until that period ends.

    With `turns=True`, the nodes work one after another instead. A node then needs to stay alive
    only until its own work is done.
    """

    network: Network
    last: float | None
    readings: Readings | None = field(compare=False)
    georeference: Georeference | None
    turns: bool

    def __init__(
        self,
        network: PlainNetwork,
        levels: Iterable[Level],
        *,
        rate: float = 1000,
        packet_size: float = 1,
        time_unit: float | None = None,
        notes: Iterable[str] = (),
        last: float | None = None,
        readings: Readings | None = None,
        georeference: Georeference | None = None,
        warnings: Iterable[str] = (),
        turns: bool = False,
    ) -> None:
        network = Network.of(network)
        super().__init__(
            network,
            levels,
            rate=rate,
            packet_size=packet_size,
            time_unit=time_unit,
            notes=notes,
            warnings=warnings,
        )
        if not isinstance(turns, bool):
            raise InputError(f"turns must be true or false, not {turns!r}")
        if readings and readings.values.shape[1:] != (len(network),):
            raise InputError("the readings need a column for each node")
        if network.idle is not None and network.idle.any() and time_unit is None:
            raise InputError(
                f"idle drain needs a time unit: give {argument('every')} or {argument('time_unit')}"
            )
        assign(
            self,
            last=None if last is None else number("last", last),
            readings=readings,
            georeference=georeference,
            turns=turns,
        )

    @classmethod
    def of(cls, problem: plain.Problem) -> Self:
        """Return the planner's version of a problem from `mplc_lib`."""
        return promoted(cls, problem)

    def _additions(self) -> list[str]:
        in_effect = {REQUIRED_LIFE: self.last, "past readings": self.readings}
        return [*super()._additions(), *(name for name, value in in_effect.items() if value)]

    @property
    def _has_a_georeference(self) -> bool:
        return self.georeference is not None

    def _as_run(self) -> Self:
        """LoRaWAN never relays, whatever the nodes are marked as."""
        network = self.network
        board = network.radio.hardware
        if (
            not board
            or board.preset != "lorawan"
            or network.relays is None
            or not network.relays.any()
        ):
            return self
        return replace(self, network=replace(network, relays=np.zeros(len(network), np.bool_)))

    def _offered(self, period: PlainPeriod) -> Floats:
        """With steady shares, a node keeps back enough to idle until its period ends."""
        if takes_turns(self):
            return self.network.energy
        return np.maximum(self.network.energy - idle_drain(self) * period.end, 0)


def problem_for(function: str, given: plain.Problem) -> Problem:
    """The first argument of one of the planner's functions, which may come from either package."""
    expect(given, plain.Problem, function)
    return Problem.of(given)


def idle_drain(problem: Problem) -> Floats:
    """The joules that each battery loses in a time unit, used or not."""
    network = problem.network
    watts = 0.0 if network.idle is None else network.idle
    return np.asarray(watts * (problem.time_unit or 0.0) * on_battery(network), np.float64)


def chooses_its_own_routes(problem: Problem) -> bool:
    """Whether every node stays in a mesh that routes by itself, so that a plan can only say which
    nodes take readings."""
    board = problem.network.radio.hardware
    return board is not None and board.preset == "6tisch"


def repairs_its_tree(problem: Problem) -> bool:
    """Whether the upkeep of a routing tree is still to be added to the idle drain.

    `solve` adds it at once if the mesh can have only one tree. So in a curve's problem, this means
    that each of the curve's stretches has a tree and an upkeep of its own.
    """
    board = problem.network.radio.hardware
    return board is not None and board.upkeep is not None


def has_idle_drain(problem: Problem) -> bool:
    return repairs_its_tree(problem) or bool(idle_drain(problem).any())


def takes_turns(problem: Problem) -> bool:
    """With no idle drain, the order of the work changes nothing, and shares stay steady."""
    return problem.turns and has_idle_drain(problem)
