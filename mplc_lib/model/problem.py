"""What every method is given: a network, the levels it may run, and the traffic."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from mplc_lib.errors import InputError, number
from mplc_lib.model.arrays import Floats, Ints, assign
from mplc_lib.model.levels import MAX_POINTS, Level
from mplc_lib.model.network import Network
from mplc_lib.model.periods import Period
from mplc_lib.model.radio import EDGE

MAX_CANDIDATES = 100_000_000
_DISTANCES_AT_ONCE = 1_000_000  # Beyond this, a k-d tree is quicker than comparing all pairs.


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """A network, together with the measurements that you want from it.

    Args:
        network: The `Network` of nodes.
        levels: One `Level` for each precision at which the network may run. The problem keeps them
            in order, with the highest precision first.
        rate: How many packets each point sends in one time unit.
        packet_size: How many units of data a packet holds. The radio's costs are for one such unit,
            which is a bit in the built-in radios.
        time_unit: The length of one time unit, in seconds. It lets results be shown in days.
        notes: Sentences that say how the input was read and which defaults were taken.
        warnings: The notes that point to something which may make the answer wrong. They are shown
            beside the lifetime.
    """

    network: Network
    levels: tuple[Level, ...]
    rate: float
    packet_size: float
    time_unit: float | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __init__(
        self,
        network: Network,
        levels: Iterable[Level],
        *,
        rate: float = 1000,
        packet_size: float = 1,
        time_unit: float | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        ordered = tuple(sorted(levels, key=lambda level: -level.precision))
        if not ordered:
            raise InputError("a problem needs at least one level")
        for higher, lower in pairwise(ordered):
            if higher.precision == lower.precision:
                raise InputError(f"two levels have precision {lower.precision}")
        if sum(len(level.points) for level in ordered) > MAX_POINTS:
            raise InputError(f"the levels have more than {MAX_POINTS:,} points, which is the limit")
        axes = min(network.positions.shape[1], 2)
        for level in ordered:
            if level.points.shape[1] != axes:
                raise InputError(
                    f"the nodes lie in {axes}-D, but the points of precision {level.precision} "
                    f"lie in {level.points.shape[1]}-D"
                )
        assign(
            self,
            network=network,
            levels=ordered,
            rate=number("rate", rate),
            packet_size=number("packet_size", packet_size),
            time_unit=None if time_unit is None else number("time_unit", time_unit),
            notes=tuple(notes),
            warnings=tuple(warnings),
        )
        for node in {node for level in ordered for zone in level.zones or () for node in zone}:
            network.index(node)
        if network.radio.packet_size not in (None, self.packet_size):
            raise InputError(
                f"the radio's costs are for packets of {network.radio.packet_size:g} bits, "
                f"not {self.packet_size:g}: read it again with that packet size"
            )

    def __repr__(self) -> str:
        precisions = ", ".join(str(level.precision) for level in self.levels)
        return (
            f"<Problem: {len(self.network):,} nodes, precisions {precisions}, rate {self.rate:g}>"
        )

    @property
    def flow(self) -> float:
        """The units of data that each point sends in one time unit (the paper's ρ).

        This is `rate` times `packet_size`.
        """
        return self.rate * self.packet_size

    def level(self, precision: int) -> Level:
        """Return the `Level` that has this precision, or raise `InputError` if there is none."""
        for level in self.levels:
            if level.precision == precision:
                return level
        known = ", ".join(str(level.precision) for level in self.levels)
        raise InputError(f"no level has precision {precision!r}: the problem has {known}")

    def candidates(self, precision: int) -> list[Ints]:
        """Find the nodes that may measure each point at this precision (the paper's sets S_k).

        A point's candidates are the live nodes within its radius, or in its zone if the level has
        zones.

        Returns:
            A list with one array for each point. The array holds the indices of the point's
            candidates in `network.ids`.
        """
        check_candidates(self)
        level = self.level(precision)
        live = self.network.energy > 0
        if level.zones is not None:
            zones = (np.unique([self.network.index(node) for node in zone]) for zone in level.zones)
            return [rows[live[rows]] for rows in (zone.astype(np.int32) for zone in zones)]
        places, radius = self.network.positions[:, :2], level.radius * EDGE
        if len(places) * len(radius) <= _DISTANCES_AT_ONCE:
            squared = sum(
                (places[:, axis] - level.points[:, axis, None]) ** 2
                for axis in range(len(places.T))
            )
            inside = (squared <= radius[:, None] ** 2) & live
            return [row.nonzero()[0].astype(np.int32) for row in inside]
        near = (
            self._tree.query_ball_point(*each) for each in zip(level.points, radius, strict=True)
        )
        return [rows[live[rows]] for rows in (np.sort(np.array(n, np.int32)) for n in near)]

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.network.positions[:, :2])

    @cached_property
    def _too_many_candidates(self) -> bool:
        if len(self.network) * sum(len(level.points) for level in self.levels) <= MAX_CANDIDATES:
            return False
        counts = (
            self._tree.query_ball_point(level.points, level.radius, return_length=True).sum()
            for level in self.levels
        )
        return any(so_far > MAX_CANDIDATES for so_far in accumulate(counts))

    def starting_at(self, precision: int) -> Self:
        """Return a copy of the problem without the levels above `precision`."""
        return replace(self, levels=self.levels[self.levels.index(self.level(precision)) :])

    def with_energy(self, energy: ArrayLike | Mapping[str, float]) -> Self:
        """Return a copy of the problem with different batteries.

        Args:
            energy: The new batteries in joules, in any form that `Network.with_energy` takes.
        """
        return replace(self, network=self.network.with_energy(energy))

    def _additions(self) -> list[str]:
        return self.network._additions()

    @property
    def _has_a_georeference(self) -> bool:
        return False

    def _as_run(self) -> Self:
        """The problem with only the relays that its radios would really use."""
        return self

    def _offered(self, period: Period) -> Floats:
        """The energy that each node can give to traffic, up to the end of this period."""
        return self.network.energy


AnyProblem = TypeVar("AnyProblem", bound=Problem)


def check_candidates(problem: Problem) -> None:
    """Refuse candidate sets that would not fit in memory."""
    if problem._too_many_candidates:
        raise InputError(
            f"the points have more than {MAX_CANDIDATES:,} candidates in all, which is the limit: "
            "lower the tolerance or the radii, or use fewer levels"
        )
