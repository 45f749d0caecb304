"""What the report says: the decision first, and then what it rests on."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mplc_lib import plots, wording
from mplc_lib.methods.starts import Comparison
from mplc_lib.model.arrays import Floats
from mplc_lib.model.curve import Curve
from mplc_lib.model.links import gateways_of
from mplc_lib.model.problem import Problem, takes_turns
from mplc_lib.model.radio import NAMED_RADIOS
from mplc_lib.output.findings import findings, offer_of_zones, other_notes, warnings
from mplc_lib.output.report.parts import bullets, figure, heading, paragraph, table
from mplc_lib.planning.accounts import empty_times
from mplc_lib.planning.batteries import bottlenecks
from mplc_lib.planning.coverage import find_holes
from mplc_lib.verification import verify

_MOST_MAPS, _MOST_NODES = 3, 5
_WORTH_A_WORD = 1.02
_NEAR_THE_END = 0.99


def sections(comparison: Comparison) -> Iterator[str]:
    curves = list(comparison.curves.values())
    curve, problem = curves[0], curves[0].problem
    # A start that is skipped repeats the next one's curve.
    starts = {each.periods[0].precision: each for each in curves[::-1] if each.periods}
    yield from _decision(curve, starts)
    if curve.periods:
        yield from _plan(curve)
        yield from _batteries(curve)
        yield from _other_starts(starts)
    if curve.skipped:
        yield heading("Skipped levels")
        yield bullets(f"Precision {level.precision}: {level.reason}." for level in curve.skipped)
        yield from map(paragraph, offer_of_zones(curve))
        # The lowest levels with holes are the nearest to being mended.
        for holes in find_holes(problem)[::-1][:_MOST_MAPS]:
            draw = partial(plots.network, problem, holes.precision)
            yield figure(draw, f"The holes of precision {holes.precision}.", _map_height(problem))
    yield heading("Assumptions")
    yield bullets(_assumptions(problem, bool(curve.periods)))
    yield from _proof(curve, [each for each in starts.values() if each is not curve])


def _map_height(problem: Problem) -> float:
    width, height = np.append(np.ptp(problem.network.positions, axis=0), 0)[:2]
    return float(np.clip(1 + 5 * height / (width or 1), 3, 6))


def _decision(curve: Curve, starts: dict[int, Curve]) -> Iterator[str]:
    problem = curve.problem
    if not curve.periods:
        yield paragraph("No precision can run. The section on skipped levels says why.", "answer")
        return
    span = partial(wording.span, time_unit=problem.time_unit)
    first, *later = curve.periods
    steps = [f"Run at precision {first.precision} for {span(first.duration)}"]
    steps += (f"then at {period.precision} for {span(period.duration)}" for period in later)
    words = ", ".join(steps) + (f": {span(curve.lifetime)} in all." if later else ".")
    # The highest start that comes near the longest life.
    most = max(each.lifetime for each in starts.values())
    start = max(start for start, each in starts.items() if each.lifetime * _WORTH_A_WORD > most)
    if problem.last is None and start != first.precision:
        words += f" For a longer life, {span(starts[start].lifetime)}, start at {start} instead."
    yield paragraph(words, "answer")
    yield from (paragraph(warning, "warning") for warning in warnings(curve, patient=True))
    yield bullets(findings(curve))
    yield figure(partial(plots.curves, curve), "Precision over time.", 2.6)


def _plan(curve: Curve) -> Iterator[str]:
    problem, first = curve.problem, curve.periods[0]
    yield heading("The plan")
    for time in (
        (0, first.duration / 2, first.duration * _NEAR_THE_END) if takes_turns(problem) else (None,)
    ):
        when = (
            ""
            if time is None
            else f", after {wording.span(time, problem.time_unit)}"
            if time
            else ", at the start"
        )
        caption = f"The plan at precision {first.precision}{when}. Wider links carry more traffic."
        yield figure(
            partial(plots.flows, curve, first.precision, time=time), caption, _map_height(problem)
        )


def _batteries(curve: Curve) -> Iterator[str]:
    problem, ids = curve.problem, curve.problem.network.ids
    span = partial(wording.span, time_unit=problem.time_unit)
    empty = empty_times(problem, curve.periods)
    first = [row for row in empty.argsort(kind="stable") if 0 < empty[row] < np.inf][:_MOST_NODES]
    yield heading("Batteries")
    if first:
        yield table(["First to be empty", "After"], ((ids[row], span(empty[row])) for row in first))
    if curve.method != "exact" or (binding := bottlenecks(curve)).empty:
        return
    shown = int(binding["precision"].iloc[0])
    caption = f"Batteries that limit precision {shown}, sized by price."
    yield figure(partial(plots.bottlenecks, curve, shown), caption, _map_height(problem))
    listed = binding.groupby("precision").head(_MOST_NODES).to_numpy()
    rows = (
        (precision, node, f"{joules:,.5g} J", span(price))
        for precision, node, joules, price in listed
    )
    yield table(["Level", "Node", "Battery", "A joule adds up to"], rows)
    yield paragraph(
        "Others may be just as tight, as is common with equal batteries. Larger ones here alone "
        "then add nothing, so solve again before you buy any."
    )


def _other_starts(starts: dict[int, Curve]) -> Iterator[str]:
    if len(starts) < 2:
        return
    ordered = dict(sorted(starts.items(), reverse=True))
    span = partial(wording.span, time_unit=next(iter(starts.values())).problem.time_unit)
    yield heading("Other starts")
    yield figure(partial(plots.curves, Comparison(ordered)), "The curve from each start.", 3.4)
    rows = (
        (
            start,
            span(each.periods[0].duration),
            ", ".join(map(str, list(each.durations)[1:])),
            span(each.lifetime),
        )
        for start, each in ordered.items()
    )
    yield table(["Start", "Lasts", "Then", "Life"], rows)


def _range(values: Floats, unit: str) -> str:
    low, high = values.min(), values.max()
    return f"{low:,.6g} {unit}" if low == high else f"{low:,.6g} to {high:,.6g} {unit}"


def _assumptions(problem: Problem, runs: bool) -> Iterator[str]:
    network, radio, top = problem.network, problem.network.radio, problem.levels[0]
    places = (
        f"({', '.join(f'{v:.10g}' for v in p.round(2))})" for p in gateways_of(network).values()
    )
    yield f"{len(network):,} nodes with batteries of {_range(network.energy, 'J')}."
    yield f"Packets go to a gateway at {' or '.join(places)} m."
    kind = (
        f"grids of tolerance {top.radius[0] / top.spacing:.3g}"
        if top.spacing
        else "zones"
        if top.zones
        else "your own points"
    )
    yield f"Precisions {top.precision} to {problem.levels[-1].precision}, on {kind}."
    every = (
        f"every {wording.span(1, problem.time_unit)}" if problem.time_unit else "in each time unit"
    )
    packets = f"{problem.rate:g} packet(s) of {problem.packet_size:g} bit(s)"
    yield f"Each point sends {packets} {every}."

    name = next((f" ({name})" for name, known in NAMED_RADIOS.items() if known == radio), "")
    name = f" ({radio.hardware.preset})" if radio.hardware else name
    reach = "has unlimited reach" if radio.reach == np.inf else f"reaches {radio.reach:,.4g} m"
    micro = [
        f"{float(f'{1e6 * problem.packet_size * c:.4g}'):,.10g}"
        for c in (radio.sense, radio.receive, float(radio.transmit(0)))
    ]
    yield (
        f"The radio{name} {reach if network.links is None else 'uses measured links'}. A packet "
        f"costs {micro[0]} µJ to sense, {micro[1]} µJ to receive and at least "
        f"{micro[2]} µJ to send."
    )
    if network.idle is None:
        yield "Idle drain is left out: these times count only the energy spent on data."
    else:
        watts = _range((1e6 * network.idle).round(1), "µW")
        yield f"Each battery also loses {watts}, used or not."
    if takes_turns(problem):
        yield "Nodes take turns: someone must switch them, and one whose turn is over may be empty."
    if network.mains is not None:
        yield f"{network.mains.sum()} node(s) are on mains."
    if network.relays is not None:
        yield f"{(~network.relays).sum()} node(s) do not relay."
    yield from other_notes(problem) if runs else problem.notes
    yield "Overhearing, collisions and temperature are not modelled, so leave a margin."


def _proof(curve: Curve, others: list[Curve]) -> Iterator[str]:
    yield heading("Proof")
    yield paragraph(str(verify(curve)))
    if faults := [fault for each in others for fault in verify(each).faults]:
        yield bullets(f"From a lower start: {fault}" for fault in faults)
    elif others:
        yield paragraph("The curves from the lower starts pass the same check.")
    yield paragraph(
        "The check replays each plan against the batteries and works out any bounds again, without "
        "the solver. It proves the answer for the model above, not for the field."
    )
