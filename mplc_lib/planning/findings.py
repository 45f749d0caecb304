"""What a planner should know of a curve, beyond its periods."""

from collections.abc import Sequence

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.methods.turns_gain import what_is_known, what_turns_gain
from mplc_lib.model.extensions import describes_a_site
from mplc_lib.model.periods import Period
from mplc_lib.model.problem import Problem, idle_drain, takes_turns
from mplc_lib.model.spending import power_draw
from mplc_lib.numerics import TRACE
from mplc_lib.planning.accounts import empty_times, energy_by_use, time_to_spare
from mplc_lib.planning.coverage import cut_off_nodes
from mplc_lib.planning.hardware.channel import channel_findings
from mplc_lib.wording import NAMED, argument, percent, significant, some_of, span

_REAL_BATTERY = 500  # Joules. A small coin cell holds more, and the paper's batteries about 2.
_MOSTLY_IDLE = 0.9  # Of what even the busiest node spends.
_NO_BETTER = 0.95  # Of the error with no sensors.
_LAST_MOMENT = 1e-3  # Of the lifetime.


def error_of(period: Period, *, baseline: bool = False) -> str:
    error = period.baseline_error if baseline else period.error
    return f"{significant(error or 0, 2)} {period.error_unit}".rstrip()


def accuracy(period: Period) -> str:
    """A period's error in words, with what it would be with no sensors."""
    if not period.error:
        return "every node reports, so nothing is estimated"
    words = f"the typical error is {error_of(period)}"
    if period.baseline_error:
        words += f", against {error_of(period, baseline=True)} with no sensors"
    return words


def offer_of_zones(curve: Curve) -> list[str]:
    """For a grid with an empty point, unless the nodes are too few for that to help."""
    problem = curve.problem
    live = int((problem.network.energy > 0).sum())
    fitting = [level for level in problem.levels if len(level.points) <= live]
    unproven = {level.precision for level in curve.skipped if level.certificate is None}
    grids = (level.precision for level in fitting if level.spacing and level.precision in unproven)
    if all(len(nodes) for precision in grids for nodes in problem.candidates(precision)):
        return []
    zones = argument("zones", [len(level.points) for level in fitting])
    return [
        "A grid needs a node near every point. Zones group the nodes wherever they are, so try "
        f"{zones} in place of the grid."
    ]


def warnings(curve: Curve, patient: bool = False) -> list[str]:
    """What belongs beside the lifetime. A `patient` caller waits longer for what turns gain."""
    problem = curve.problem
    network, said = problem.network, list(problem.warnings)
    if not curve.periods:
        return said
    if lost := cut_off_nodes(network):
        said.append(
            f"Warning: {len(lost):,} of {len(network):,} nodes are cut off from every gateway, so "
            f"the plan leaves them out: {some_of(lost, NAMED)}."
        )
    said += (
        f"Warning: at precision {p.precision} the nodes that report tell almost nothing about the "
        f"others: the error of the estimates is {error_of(p)}, against "
        f"{error_of(p, baseline=True)} with no sensors at all."
        for p in curve.periods
        if p.error and p.baseline_error and p.error > _NO_BETTER * p.baseline_error
    )
    physical = problem.time_unit or np.median(network.energy) >= _REAL_BATTERY
    if physical and network.idle is None:
        said.append(
            "Warning: no idle drain was given. This is the power that a node uses while it sleeps "
            "or listens, and it usually limits a real network far more than sending data does. "
            f"Give {argument('idle')}, or a radio that includes it, such as 802.15.4."
        )
    said += channel_findings(curve)[0]
    if curve.method == "exact" and idle_drain(problem).any() and not problem.turns:
        said += what_turns_gain(curve, patient)
    return said


def other_notes(problem: Problem) -> list[str]:
    return [note for note in problem.notes if note not in problem.warnings]


def findings(curve: Curve) -> list[str]:
    """For a curve that runs."""
    problem, method, periods = curve.problem, curve.method, curve.periods
    said = []
    if periods[0].error is not None:
        steps = (f"At precision {p.precision}, {accuracy(p)}." for p in periods)
        said.append(
            "Values at the nodes that do not report are estimated from those that do. "
            f"{' '.join(steps)} Each error is a root mean square, measured on readings that were "
            "set aside for testing."
        )
    if not (problem.time_unit or describes_a_site(problem)):
        return said
    uses = energy_by_use(problem, periods)
    if problem.last and len(periods) == 1:
        spare = time_to_spare(problem, periods[0])
        if spare > TRACE * problem.last:
            if spare == np.inf:
                rest = "on mains power alone"
            else:
                rest = f"with {span(spare, problem.time_unit)} to spare"
            said.append(
                f"Precision {periods[0].precision} lasts for the whole required life, {rest}."
            )
    if total := sum(uses.values()):
        parts = (f"{use} {percent(joules / total)}" for use, joules in uses.items() if joules)
        said.append(f"Where the energy goes: {', '.join(parts)}.")
    said += channel_findings(curve)[1]
    traffic, idle = power_draw(problem, periods[0].routes), idle_drain(problem)
    if traffic.any() and (idle >= _MOSTLY_IDLE * (idle + traffic)).all():
        said.append(
            "Nearly all the energy goes on idle drain, so a lower precision saves almost none. It "
            "adds life only if it can do without the nodes that run empty first."
        )
    if idle.any():
        said += _early_deaths(problem, periods)
    if method == "exact" and takes_turns(problem):
        said.append(what_is_known(curve))
    elif method == "exact" and idle.any() and not problem.last:
        known = "The first period is proven to be the longest possible if nodes do not take turns."
        if len(periods) > 1:
            known += (
                " The later periods are the best that a search found, and are not proven optimal."
            )
        said.append(known)
    return said


def _early_deaths(problem: Problem, periods: Sequence[Period]) -> list[str]:
    empty = empty_times(problem, periods)
    early = empty[(empty > 0) & (empty < periods[-1].end * (1 - _LAST_MOMENT))]
    if not len(early):
        return []
    return [
        f"{len(early):,} of {len(empty):,} batteries run out before the plan ends, the first after "
        f"{span(early.min(), problem.time_unit)}."
    ]
