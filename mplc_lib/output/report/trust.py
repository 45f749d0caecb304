"""How far can I trust it? The assumptions, those that matter most apart, and last the proof."""

from collections.abc import Iterator

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.files.radio_file import read_radio
from mplc_lib.files.tables.headings import COULOMBS
from mplc_lib.model.arrays import Floats
from mplc_lib.model.links import gateways_of, on_battery
from mplc_lib.model.problem import Problem
from mplc_lib.model.radio import NAMED_RADIOS
from mplc_lib.output.report.parts import bullets, element, level_name, paragraph, point_word
from mplc_lib.planning.findings import findings, other_notes, warnings
from mplc_lib.planning.hardware.presets import at_voltage
from mplc_lib.verification import verify
from mplc_lib.wording import argument, counted, significant, some_of, span

# A warning may also open with a node's id, whose case must stay.
_PLAIN_WORDS = ("the ", "no ", "at ", "about ", "these ")


def what_matters(curve: Curve) -> Iterator[str]:
    """What belongs beside the headline."""
    for warning in warnings(curve, patient=True):
        words = warning.removeprefix("Warning: ")
        yield words[0].upper() + words[1:] if words.startswith(_PLAIN_WORDS) else words
    radio, board = curve.problem.network.radio, curve.problem.network.radio.hardware
    own = (
        "The book's hardware page shows how to describe your own board in a file for "
        f"{argument('radio')}."
    )
    if board and radio == at_voltage(
        read_radio(board.preset, curve.problem.packet_size), board.voltage
    ):
        yield (
            f"The energy costs come from our preset {board.preset}, not from measurements of your "
            f"board. Real boards differ from one another by a factor of seven. {own}"
        )
    elif name := next((name for name, known in NAMED_RADIOS.items() if known == radio), None):
        yield (
            f"The energy costs are those of the radio {name} in the research literature, not "
            f"measurements of your board. {own}"
        )


def section(curve: Curve, others: list[Curve]) -> Iterator[str]:
    yield element("h2", "How far to trust the plan")
    yield element("h3", "What was assumed")
    yield bullets(_assumptions(curve.problem))
    if curve.periods and (found := findings(curve)):
        yield element("h3", "What the plan shows")
        yield bullets(found)
    if notes := other_notes(curve.problem):
        yield element("h3", "How your files were read")
        yield bullets(notes)
    yield element("h3", "The proof")
    yield paragraph(str(verify(curve)))
    if faults := [fault for each in others for fault in verify(each).faults]:
        yield bullets(f"In another option: {fault}" for fault in faults)
    elif others:
        yield paragraph("The other options pass the same check.")
    yield paragraph(
        "The check is independent of the solver: it replays each plan against the batteries, and "
        "works out any bounds again. What it proves holds under the assumptions above, and a real "
        "site may behave differently."
    )


def _range(values: Floats, unit: str) -> str:
    low, high = (significant(value, 4) for value in (values.min(), values.max()))
    return f"{low} {unit}" if low == high else f"{low} to {high} {unit}"


def _assumptions(problem: Problem) -> Iterator[str]:
    network, radio, top = problem.network, problem.network.radio, problem.levels[0]
    board, powered = radio.hardware, on_battery(network)
    if powered.any():
        batteries = _range(network.energy[powered], "J")
        if board:
            charge = _range(network.energy[powered] / board.voltage / COULOMBS["mah"], "mAh")
            batteries = f"{charge} at {board.voltage:g} V ({batteries})"
        yield (
            f"The network has {counted(int(powered.sum()), 'node')} on batteries, each with "
            f"{batteries} to use."
        )
    if not powered.all():
        yield f"The network has {counted(int((~powered).sum()), 'node')} on mains power."
    places = [
        f"{name} at ({', '.join(f'{v:.10g}' for v in place.round(1))}) m"
        for name, place in gateways_of(network).items()
    ]
    yield f"Readings go to {counted(len(places), 'gateway')}: {some_of(places, 10)}."
    levels = ", ".join(level_name(problem, level.precision) for level in problem.levels)
    choice = f"The plan can choose among these levels of detail: {levels}."
    if top.spacing:
        tolerance = top.radius[0] / top.spacing
        choice += (
            f" A node may report for a point if it is no further away than {tolerance:.3g} times "
            "the grid's spacing."
        )
    yield choice
    every = f"every {span(1, problem.time_unit)}" if problem.time_unit else "in each time unit"
    whole_bytes = problem.packet_size % 8 == 0
    size = (
        counted(problem.packet_size / 8, "byte")
        if whole_bytes
        else counted(problem.packet_size, "bit")
    )
    packets = counted(problem.rate, "packet")
    yield f"Each {point_word(problem, top.precision)} sends {packets} of {size} {every}."

    reach = "has unlimited reach" if radio.reach == np.inf else f"reaches {radio.reach:,.4g} m"
    unit, scale = ("mJ", 1e3) if board else ("µJ", 1e6)
    sense, receive, send = (
        significant(scale * problem.packet_size * cost, 3)
        for cost in (radio.sense, radio.receive, float(radio.transmit(0)))
    )
    yield (
        f"The radio{f' ({board.preset})' if board else ''} "
        f"{reach if network.links is None else 'uses known links, not distances'}. A packet costs "
        f"{sense} {unit} to sense, {receive} {unit} to receive and at least {send} {unit} to send."
    )
    if network.idle is None:
        yield "Idle drain is left out: these times count only the energy spent on data."
    else:
        drain = (
            _range(1e6 * network.idle / board.voltage, "µA")
            if board
            else _range(1e6 * network.idle, "µW")
        )
        yield f"Each battery also loses {drain} to idle drain, whether its node is working or not."
    if network.relays is not None and not network.relays.all():
        yield (
            f"{(~network.relays).sum():,} of the nodes cannot relay."
            if network.relays.any()
            else "No node relays: each one sends straight to a gateway."
        )
    yield (
        "The model leaves out collisions, temperature, and the cost of overhearing packets meant "
        "for other nodes. It also leaves out the batteries' self-discharge, unless you gave it. "
        "Real lifetimes may be shorter, so leave a margin."
    )
