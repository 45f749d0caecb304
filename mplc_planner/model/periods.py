"""A period that may have an error of estimation, a ceiling, and several routing trees."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from mplc_lib.model import periods as plain
from mplc_lib.model.periods import Certificate, Route, Usage, routes_of
from mplc_planner.model.promotion import promoted


@dataclass(frozen=True)
class Stretch:
    """A part of a period in which a mesh keeps one routing tree.

    Args:
        duration: How long the tree is kept, in time units.
        routes: The plan for that time. Its shares are fractions of the stretch's own packets.
        parents: For each node, the id of the node or gateway to which it sends, or None if the node
            is dead or cut off.
    """

    duration: float
    routes: tuple[Route, ...] = field(repr=False)
    parents: tuple[str | None, ...] = field(repr=False)


@dataclass(frozen=True)
class Period(plain.Period):
    """A `mplc_lib.Period`, with five further fields. Each is filled in only where it applies.

    Args:
        error: The root mean square error of estimating the values at the nodes that do not report,
            from the nodes that do. It is known only if you gave `read_problem` past measurements,
            as `readings`.
        error_unit: The unit of `error` and `baseline_error`, such as °C.
        ceiling: When nodes take turns, a first period that is not proven optimal has this
            `Certificate` in place of `certificate`. No schedule of turns can last longer than its
            `bound`, but the bound may be impossible to reach.
        baseline_error: The error if no node reported at all, for comparison with `error`.
        stretches: In a `6tisch` mesh that can repair its routing tree, one record for each tree in
            turn. A record has the `duration` for which the tree is kept, the `routes` for that
            time, and the `parents`, with an id or None for each node. The period's own `routes`
            are then the average of its stretches'.
    """

    error: float | None = field(default=None, repr=False)
    error_unit: str = field(default="", repr=False)
    ceiling: Certificate | None = field(default=None, repr=False)
    baseline_error: float | None = field(default=None, repr=False)
    stretches: tuple[Stretch, ...] = field(default=(), repr=False)

    @classmethod
    def of(cls, period: plain.Period) -> Self:
        """Return the planner's version of a period from `mplc_lib`."""
        return promoted(cls, period)


def period_of_stretches(precision: int, stretches: Sequence[Stretch]) -> Period:
    """The period that starts at time 0, and runs these stretches one after another."""
    usage: Usage = defaultdict(float)
    for stretch in stretches:
        for route in stretch.routes:
            usage[route.point, route.path] += route.share * stretch.duration
    duration = math.fsum(stretch.duration for stretch in stretches)
    return Period(precision, 0.0, duration, routes_of(usage), stretches=tuple(stretches))
