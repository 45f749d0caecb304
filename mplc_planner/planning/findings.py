"""What a planner should know about a curve, beyond its periods.

`solve` and `load` attach these findings to the curve, so that printing it has only to format them.
Nothing here calls a solver or a compiled loop.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from mplc_lib.curve.batteries import NO_HISTORY
from mplc_lib.methods.coverage import cut_off_warning
from mplc_lib.model.arrays import Flags, Ints, assign
from mplc_lib.model.links import nobody_relays, reaches_a_gateway
from mplc_lib.model.periods import long_enough, too_short
from mplc_lib.numerics import TRACE
from mplc_lib.wording import argument, counted, span
from mplc_planner.curve import Curve, timeline_of
from mplc_planner.model.additions import describes_a_site
from mplc_planner.model.network import Network
from mplc_planner.model.notes import Kind, Note, Severity, remark, warning
from mplc_planner.model.periods import Period
from mplc_planner.model.problem import (
    Problem,
    chooses_its_own_routes,
    has_idle_drain,
    idle_drain,
    repairs_its_tree,
    takes_turns,
)
from mplc_planner.planning.accounts import energy_by_use, time_to_spare
from mplc_planner.planning.hardware.airtime import Airtime, airtime
from mplc_planner.planning.hardware.channel import channel_notes
from mplc_planner.planning.hardware.life_range import life_range
from mplc_planner.wording import error_size, percent

# In joules. A small coin cell holds more than this, and the paper's batteries hold about 2 J.
_REAL_BATTERY = 500
# Idle drain dominates if it is this share of what even the busiest node spends.
_MOSTLY_IDLE = 0.9
# Sensors are of little use if they leave this share of the error that there is with none.
_NO_BETTER = 0.95
# A battery that runs out within this part of the lifetime from its end has not run out early.
_LAST_MOMENT = 1e-3
_LATER_PERIODS = " The later periods are the best that a search found, and are not proven optimal."
_PLANNED_TREE_BY_TREE = (
    "The plan makes the most of each routing tree in turn. It is not proven optimal, and we know "
    "of no upper bound for a mesh that repairs its tree."
)


def explained(
    curve: Curve, reaches_sink: Flags, holes: Mapping[int, list[Ints]], on_air: Airtime | None
) -> Curve:
    """The curve with its findings, for a caller that has just solved it.

    Args:
        curve: The curve.
        reaches_sink: Whether each node has a route to a gateway.
        holes: The candidate sets of every level that may have a coverage hole, by precision.
        on_air: The plan's airtime, if it runs on real hardware.
    """
    problem = curve.problem
    findings: list[Note] = []
    if curve.periods:
        findings += _cut_off(problem.network, reaches_sink)
        findings += _accuracy(curve.periods)
        findings += _no_idle_drain(problem)
    else:
        findings += _too_much_traffic(curve)
    if curve._lacks_its_history:
        findings.append(remark(Kind.ENERGY, NO_HISTORY))
    # The paper's own problems have no hardware and no clock, and need none of the rest.
    if curve.periods and (problem.time_unit or describes_a_site(problem)):
        findings += _time_to_spare(curve)
        findings += _where_the_energy_goes(curve)
        if on_air:
            findings += channel_notes(on_air)
        if has_idle_drain(problem):
            findings += _under_idle_drain(curve)
            findings += _how_to_follow_a_rota(curve)
    findings += _zones_for_a_grid(problem, holes)
    to_expect = life_range(timeline_of(curve)) if curve.periods else None
    if to_expect:
        findings.insert(0, _why_a_range(problem))
    annotated = curve._with_findings(findings)
    assign(annotated, lifetime_range=to_expect)
    return annotated


def explained_afresh(curve: Curve) -> Curve:
    """The curve with its findings, where no solver is at hand. The plan must be feasible."""
    problem = curve.problem
    unproven = [level.precision for level in curve.skipped if level.certificate is None]
    holes = {precision: problem.candidates(precision) for precision in unproven}
    on_air = airtime(timeline_of(curve))
    return explained(curve, reaches_a_gateway(problem.network), holes, on_air)


def _cut_off(network: Network, reaches_sink: Flags) -> Iterator[Note]:
    if text := cut_off_warning(network, reaches_sink):
        yield warning(Kind.CUT_OFF, text)


def _accuracy(periods: tuple[Period, ...]) -> Iterator[Note]:
    if periods[0].error is None:
        return
    sentences = []
    for period in periods:
        if not period.error:
            sentences.append(
                f"At precision {period.precision}, every node reports, so nothing is estimated."
            )
            continue
        error = error_size(period.error, period.error_unit)
        if not period.baseline_error:  # Early saved results do not have this figure.
            sentences.append(f"At precision {period.precision}, the typical error is {error}.")
            continue
        comparison = f"{error}, against {error_size(period.baseline_error, period.error_unit)}"
        sentences.append(
            f"At precision {period.precision}, the typical error is {comparison} with no sensors."
        )
        if period.error > _NO_BETTER * period.baseline_error:
            yield warning(
                Kind.ACCURACY,
                f"at precision {period.precision} the nodes that report tell almost nothing about "
                f"the others: the error of the estimates is {comparison} with no sensors at all.",
            )
    yield remark(
        Kind.ACCURACY,
        "Values at the nodes that do not report are estimated from those that do. "
        f"{' '.join(sentences)} Each error is a root mean square, measured on readings that were "
        "set aside for testing.",
    )


def _no_idle_drain(problem: Problem) -> Iterator[Note]:
    network = problem.network
    if network.idle is not None:
        return
    large_batteries = np.count_nonzero(network.energy >= _REAL_BATTERY)
    if problem.time_unit or 2 * large_batteries >= len(network):
        yield warning(
            Kind.ENERGY,
            "no idle drain was given. This is the power that a node uses while it sleeps or "
            "listens, and it usually limits a real network far more than sending data does. "
            f"Give {argument('idle')}, or a radio that includes it, such as 802.15.4.",
        )


def _too_much_traffic(curve: Curve) -> Iterator[Note]:
    problem = curve.problem
    if problem.rate > 1 and any(level.reason == too_short(1) for level in curve.skipped):
        text = (
            f"Each point sends {counted(problem.rate, 'packet')} in a time unit, which is more "
            "than the batteries can pay for. To count time in rounds of one packet, give "
            f"{argument('rate', 1)}."
        )
        yield Note(Kind.ENERGY, Severity.ADVICE, text)


def _time_to_spare(curve: Curve) -> Iterator[Note]:
    problem = curve.problem
    if not problem.last or len(curve.periods) > 1:
        return
    if len(curve.periods[0].stretches) > 1:  # Such a plan empties its relays on the way.
        return
    spare = time_to_spare(timeline_of(curve))
    lasts = f"Precision {curve.periods[0].precision} lasts for the whole required life"
    if spare == np.inf:
        yield remark(Kind.ENERGY, f"{lasts}, on mains power alone.")
    elif spare > TRACE * problem.last:
        yield remark(Kind.ENERGY, f"{lasts}, with {span(spare, problem.time_unit)} to spare.")


def _where_the_energy_goes(curve: Curve) -> Iterator[Note]:
    uses = energy_by_use(timeline_of(curve))
    total = sum(uses.values())
    if total:
        parts = [f"{use} {percent(joules / total)}" for use, joules in uses.items() if joules]
        yield remark(Kind.ENERGY, f"Where the energy goes: {', '.join(parts)}.")


def _under_idle_drain(curve: Curve) -> Iterator[Note]:
    problem = curve.problem
    timeline = timeline_of(curve)
    idle = idle_drain(problem)
    traffic = timeline.powers[0]
    if traffic.any() and (idle >= _MOSTLY_IDLE * (idle + traffic)).all():
        yield remark(
            Kind.ENERGY,
            "Nearly all the energy goes on idle drain, so a lower precision saves almost none. It "
            "adds life only if it can do without the nodes that run empty first.",
        )

    empty_at = timeline.empty_at
    early = empty_at[(empty_at > 0) & (empty_at < curve.lifetime * (1 - _LAST_MOMENT))]
    if len(early) and timeline.tells_deaths:
        yield remark(
            Kind.ENERGY,
            f"{len(early):,} of {len(empty_at):,} batteries run out before the plan ends, the "
            f"first after {span(early.min(), problem.time_unit)}. The plan uses no node once its "
            "battery is empty.",
        )

    if repairs_its_tree(problem):
        yield from _about_repairs(curve)
    if curve.method != "exact":
        return
    if repairs_its_tree(problem):
        if not curve.periods[0].certificate:
            yield remark(Kind.PROOF, _PLANNED_TREE_BY_TREE)
    elif takes_turns(problem):
        yield _what_is_proven(curve, _about_turns(curve))
    elif not curve.periods[0].certificate:
        yield remark(Kind.PROOF, "This is the finest curve that we found. It has no proof.")
    elif not problem.last or len(curve.periods) > 1:
        yield _what_is_proven(
            curve,
            "The first period is proven to be the longest possible if nodes do not take turns.",
        )
    if not takes_turns(problem) and _turns_might_help(curve):
        yield Note(
            Kind.GAIN_FROM_TURNS,
            Severity.ADVICE,
            f"If the nodes take turns ({argument('turns', True)}), the highest precision may last "
            "longer.",
        )


def _about_repairs(curve: Curve) -> Iterator[Note]:
    stretches = [stretch for period in curve.periods for stretch in period.stretches]
    repairs = sum(before.parents != after.parents for before, after in pairwise(stretches))
    if repairs:
        yield remark(
            Kind.ENERGY,
            "When a relay's battery runs out, the nodes behind it choose another parent by "
            f"themselves. The plan allows for {counted(repairs, 'change')} of the routing tree.",
        )


def _what_is_proven(curve: Curve, of_the_first_period: str) -> Note:
    if len(curve.periods) > 1:
        return remark(Kind.PROOF, of_the_first_period + _LATER_PERIODS)
    return remark(Kind.PROOF, of_the_first_period)


def _about_turns(curve: Curve) -> str:
    problem = curve.problem
    first = curve.periods[0]
    level = f"precision {first.precision}"
    if problem.last and len(curve.periods) == 1:
        # The plan stops at the required life, and the level may well be able to go on.
        if not timeline_of(curve).in_turns:
            return "Steady shares reach the required life, so the nodes need not take turns."
        return "In this plan the nodes take turns, working one after another."
    if first.certificate:
        return (
            f"Nodes take turns, and on these batteries no other schedule can keep {level} running "
            "for longer."
        )
    not_proven = "Nodes take turns. The first period is not proven optimal"
    # A ceiling that has been cut off at the required life says nothing about the batteries.
    if not first.ceiling or long_enough(first.ceiling.bound, problem.last or np.inf):
        return f"{not_proven}."
    ceiling = span(first.ceiling.bound, problem.time_unit)
    return (
        f"{not_proven}, but no schedule of turns can keep {level} running for more than {ceiling}. "
        "That figure is an upper bound: the best schedule may fall short of it."
    )


def _how_to_follow_a_rota(curve: Curve) -> Iterator[Note]:
    timeline = timeline_of(curve)
    first = curve.periods[0]
    points = curve.problem.level(first.precision).points
    crews = {(route.point, route.path) for route in first.routes}
    if chooses_its_own_routes(curve.problem):  # Then only a change of sensor needs a switch.
        crews = {(point, path[:1]) for point, path in crews}
    has_a_hand_over = len(curve.periods) > 1 or len(crews) > len(points)
    if not timeline.in_turns or not has_a_hand_over:
        return
    yield remark(
        Kind.ROTA,
        "Hand each node's work to the next at its time in the rota, or when it falls silent, "
        "whichever is sooner.",
    )


def _why_a_range(problem: Problem) -> Note:
    board = problem.network.radio.hardware
    if board and board.caution > 1:
        text = (
            "We had to guess the routing tree, and simulated meshes lived from half of the life "
            "that we computed on such a guess to all of it. The plan and its dates are for the low "
            f"end. If you know the real tree, give it with {argument('links')}."
        )
    else:
        text = (
            "The plan and the high end of the range are for our preset, which has a data sheet's "
            "currents. The low end is the same plan on an mDot, the one module of which we have "
            f"measurements. For one figure, give {argument('radio')} a board file with your own "
            "currents."
        )
    return Note(Kind.RANGE, Severity.ADVICE, text)


def _turns_might_help(curve: Curve) -> bool:
    """False only where it is plain, without solving again, that turns would gain nothing."""
    problem = curve.problem
    first = curve.periods[0]
    if first.precision != problem.levels[0].precision:
        return True
    if first.duration == problem.last:
        return False
    network = problem.network
    is_a_star = len(network) == 1 or nobody_relays(network)
    if is_a_star and not problem.last:
        return any(len(nodes) > 1 for nodes in problem.candidates(first.precision))
    return True


def _zones_for_a_grid(problem: Problem, holes: Mapping[int, list[Ints]]) -> Iterator[Note]:
    """Suggest zones for a grid that has an empty point, unless the nodes are too few for them."""
    if not holes:
        return
    live_nodes = np.count_nonzero(problem.network.energy)
    possible = [level for level in problem.levels if len(level.points) <= live_nodes]
    grids = [level for level in possible if level.spacing and level.precision in holes]
    if any(len(nodes) == 0 for level in grids for nodes in holes[level.precision]):
        zones = argument("zones", [len(level.points) for level in possible])
        yield remark(
            Kind.TRY_ZONES,
            "A grid needs a node near every point. Zones group the nodes wherever they are, so try "
            f"{zones} in place of the grid.",
        )
