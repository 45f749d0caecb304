"""What limits it, and what would better batteries add?"""

from collections.abc import Callable, Iterator
from itertools import compress

from mplc_lib.errors import InputError, SolverError
from mplc_lib.files.tables.headings import COULOMBS
from mplc_lib.methods.upgrades import Limits, Upgrade, find_limits
from mplc_lib.model.curve import Curve
from mplc_lib.model.problem import Problem
from mplc_lib.output.report.maps import limits_map
from mplc_lib.output.report.parts import element, level_name, names, paragraph, table
from mplc_lib.wording import counted, gain, in_unit_of, significant, span

_NOTHING = 0.002  # Of the period.


def section(curve: Curve, solver: Callable[[Problem], Curve]) -> Iterator[str]:
    problem, first, ids = curve.problem, curve.periods[0], curve.problem.network.ids
    name = level_name(problem, first.precision)
    yield element("h2", "What limits it")
    try:
        limits = find_limits(curve, solver)
    except (InputError, SolverError) as error:  # Such as a level that mains would run for ever.
        yield paragraph(f"We could not try other batteries: {error}.")
        return
    tied = list(compress(ids, limits.tied))
    if limits.lasts > first.duration * (1 + _NOTHING):
        yield paragraph(
            f"You need buy nothing: {name} could go on for "
            f"{span(limits.lasts, problem.time_unit)}, "
            f"a margin of {limits.lasts / first.duration - 1:.0%}. Weigh that against the "
            "assumptions. "
            "What follows is about a wider margin.",
            "answer",
        )
    elif useful := [each for each in limits.upgrades if _adds(each, limits)]:
        best = max(useful, key=lambda each: (each.lasts - limits.lasts) / each.nodes.sum())
        words = (
            f"{_change(best, problem)} add {gain(_adds(best, limits), problem.time_unit)} at {name}"
        )
        if problem.last and best.lasts * (1 + _NOTHING) > problem.last:
            words += f", which is enough for all {span(problem.last, problem.time_unit)}"
        most = " Of the changes below, that gives the most for each battery." * (len(useful) > 1)
        yield paragraph(f"{words}.{most}", "answer")
    if tied:
        tie = " They are tied, so better batteries in only some may add little or nothing."
        yield element(
            "div",
            f"The nodes whose batteries end {name}: ",
            names(tied, ids),
            ".",
            tie * (len(tied) > 1),
        )
    time = in_unit_of(max(each.lasts for each in limits.upgrades), problem.time_unit)
    rows = (
        [
            _change(each, problem),
            time(each.lasts),
            time(_adds(each, limits)) if _adds(each, limits) else "nothing",
            names(list(compress(ids, each.nodes)), ids),
        ]
        for each in limits.upgrades
    )
    yield table(["Change", f"{name.capitalize()} for", "That adds", "Nodes"], rows, "upgrades")
    is_new = " A new cell is one like the largest in your file." * any(
        u.factor is None for u in limits.upgrades
    )
    yield paragraph(f"Each row was solved again, with that change alone.{is_new}", "aside")
    if tied:
        yield element("div", limits_map(problem, first.precision, tied), kind="maps")


def _adds(upgrade: Upgrade, limits: Limits) -> float:
    return upgrade.lasts - limits.lasts if upgrade.lasts > limits.lasts * (1 + _NOTHING) else 0


def _change(upgrade: Upgrade, problem: Problem) -> str:
    if upgrade.factor is None:
        what = "New cells"
    elif upgrade.factor == 2:
        what = "Batteries twice as large"
    else:
        what = f"Batteries {upgrade.factor - 1:.0%} larger"
    network = problem.network
    before = network.energy[upgrade.nodes]
    if (board := network.radio.hardware) and (
        upgrade.factor is None or before.min() == before.max()
    ):
        joules = network.energy.max() if upgrade.factor is None else upgrade.factor * before[0]
        what += f" ({significant(joules / board.voltage / COULOMBS['mah'], 3)} mAh)"
    return f"{what} in {counted(int(upgrade.nodes.sum()), 'node')}"
