"""What limits it, and what would better batteries add?"""

from collections.abc import Callable, Iterator
from itertools import compress

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, SolverError
from mplc_lib.files.tables.headings import COULOMBS
from mplc_lib.methods.upgrades import Limits, Upgrade, find_limits
from mplc_lib.model.problem import Problem
from mplc_lib.output.report.maps import limits_map
from mplc_lib.output.report.parts import element, level_name, names, paragraph, table
from mplc_lib.wording import counted, gain, in_unit_of, significant, span

_NOTHING = 0.002  # Of the period.


def section(curve: Curve, solver: Callable[[Problem], Curve]) -> Iterator[str]:
    problem, first, ids = curve.problem, curve.periods[0], curve.problem.network.ids
    name = level_name(problem, first.precision)
    yield element("h2", "What limits the lifetime")
    try:
        limits = find_limits(curve, solver)
    except (InputError, SolverError) as error:  # Such as a level that mains would run for ever.
        yield paragraph(f"We could not work out what better batteries would add: {error}.")
        return
    tied = list(compress(ids, limits.tied))
    if limits.lasts > first.duration * (1 + _NOTHING):
        yield paragraph(
            f"You do not need better batteries: the network could measure {name} for "
            f"{span(limits.lasts, problem.time_unit)}, which is "
            f"{limits.lasts / first.duration - 1:.0%} longer than the plan asks. Weigh that margin "
            "against the assumptions below. The rest of this section shows how to widen it.",
            "answer",
        )
    elif useful := [each for each in limits.upgrades if _adds(each, limits)]:
        best = max(useful, key=lambda each: (each.lasts - limits.lasts) / each.nodes.sum())
        words = (
            f"{_change(best, problem)} would keep {name} running "
            f"{gain(_adds(best, limits), problem.time_unit)} longer"
        )
        if problem.last and best.lasts * (1 + _NOTHING) > problem.last:
            words += f", which is enough for the required {span(problem.last, problem.time_unit)}"
        words += "."
        if len(useful) > 1:
            words += " Of the changes below, this one adds the most time per battery replaced."
        yield paragraph(words, "answer")
    if tied:
        tie = ""
        if len(tied) > 1:
            tie = (
                " They limit it together, so replacing only some of them may add little or nothing."
            )
        yield element(
            "div",
            f"The time at {name} is limited by the batteries of these nodes: ",
            names(tied, ids),
            ".",
            tie,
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
    yield table(["Change", f"Time at {name}", "Time gained", "Nodes"], rows, "upgrades")
    aside = "For each row, we solved the problem again with that change alone."
    if any(each.factor is None for each in limits.upgrades):
        aside += " A new cell means a battery as large as the largest in your file."
    yield paragraph(aside, "aside")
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
