"""Seeded problems with what a real site adds: idle drain, hardware and a required life."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import mplc_planner as mplc
from mplc_lib.show.places import DATA
from testbed.hard_networks import hard_problem

SLOTTED_RADIO = str(Path(__file__).with_name("slotted_radio.toml"))
_SPACING = 16  # Metres between neighbours, on average: a third of the radio's reach.


def orchard(**options: Any) -> mplc.Problem:
    """The README's example."""
    site: dict[str, Any] = {"voltage": 3, "radio": "lorawan", "every": "5min", "packet_size": "20B"}
    site["sink"] = (38.50054, 27.50103)
    return mplc.read_problem(
        DATA / "networks" / "orchard.xlsx", zones=[36, 16, 9, 4], **site | options
    )


def mesh_site(seed: int, nodes: int = 30, zones: tuple[int, ...] = (6, 3)) -> mplc.Problem:
    """A mesh round a central gateway, with half to full batteries and a reading every 3 to 30 s."""
    random, side = np.random.default_rng([seed, 9]), _SPACING * nodes**0.5
    x, y = random.uniform(0, side, (2, nodes))
    return mplc.read_problem(
        {"x": x, "y": y, "battery (mAh)": random.uniform(1250, 2500, nodes)},
        zones=zones,
        voltage=3,
        sink=(side / 2, side / 2),
        radio=SLOTTED_RADIO,
        every=10 * 3 ** random.uniform(-1, 1),
        packet_size="50B",
    )


def tiny_mesh(seed: int, nodes: int) -> mplc.Problem:
    """Two zones on a line, the further of which needs relays. Idling rivals the traffic."""
    random = np.random.default_rng([seed, 5])
    radio = mplc.Radio(1, 1, (mplc.PowerLevel(4, 1), mplc.PowerLevel(7, 3)))
    places = np.r_[random.uniform(1, 6, nodes - 2), random.uniform(7.1, 8, 2)]
    idle = 10 ** random.uniform(-0.5, 0.7) * random.uniform(0.5, 1.5, nodes)
    network = mplc.Network(places, random.uniform(500, 2000, nodes), 0, radio, idle=idle)
    return mplc.Problem(network, mplc.zone_levels(network, [2]), rate=1, time_unit=1)


def idle_problem(seed: int) -> mplc.Problem:
    """Sixteen nodes, idling on a twentieth of a sensor's power up to twenty times it."""
    random = np.random.default_rng([seed, 2])
    field = mplc.Field(10 if seed % 2 else (10, 10))
    radio = mplc.Radio.micaz(float(random.choice([7, 10, 20])))
    network = mplc.random_network(16, field, radio, seed=seed, energy=(1, 4))
    watts = 1000 * (radio.sense + float(radio.transmit(0))) * 20 ** random.uniform(-1, 1)
    network = replace(
        network, idle=watts * (random.uniform(0.5, 1.5, 16) if seed % 3 == 0 else np.ones(16))
    )
    top, tolerance = (5, 0.5) if seed % 2 else (3, 0.75)
    return mplc.Problem(network, mplc.grid_levels(field, top, tolerance=tolerance), time_unit=1)


def star_site(seed: int) -> mplc.Problem:
    """A hundred LoRaWAN nodes in zones. With no relays, the MIP can cope with that many."""
    random = np.random.default_rng([seed, 3])
    x, y = random.uniform(0, 140, (2, 100))
    return mplc.read_problem(
        {"x": x, "y": y, "battery (mAh)": random.uniform(1250, 2500, 100)},
        zones=[16, 9, 4],
        voltage=3,
        sink=(70, 70),
        radio="lorawan",
        every=300 * 3 ** random.uniform(-1, 1),
        packet_size="50B",
    )


def site_problem(seed: int) -> mplc.Problem:
    """A hard network with some of what a real site adds: each option in about a third of them."""
    problem, random = mplc.Problem.of(hard_problem(seed)), np.random.default_rng([seed, 3])
    network, count = problem.network, len(problem.network)
    low, high = network.positions.min(axis=0), network.positions.max(axis=0)
    given: dict[str, Any] = {"gateways": {"north": network.sink}}
    if random.random() < 0.35:
        given["gateways"] |= {
            f"g{n}": random.uniform(low, high) for n in range(random.integers(1, 3))
        }
    if random.random() < 0.35:
        given["relays"] = random.random(count) < random.choice([0, 0.5, 0.9])
    if random.random() < 0.3:
        given["mains"] = random.random(count) < 0.08
    if random.random() < 0.3 and network.radio.reach < np.inf:
        names, places = (
            [*network.ids, *given["gateways"]],
            np.vstack([network.positions, *given["gateways"].values()]),
        )
        apart = np.linalg.norm(places[:, None] - places, axis=2) / np.linalg.norm(high - low)
        heard = np.argwhere(random.random(apart.shape) < 0.8 - 1.5 * apart)
        given["links"] = [(names[i], names[j], max(0, random.uniform(-0.1, 1))) for i, j in heard]
    sensing = problem.flow * (network.radio.sense + float(network.radio.transmit(0)))
    idle = sensing * 10 ** random.uniform(-3, 3) * (random.random() < 0.6)
    given["idle"] = idle * (
        random.uniform(0, 2, count) if random.random() < 0.4 else np.ones(count)
    )
    life = np.median(network.energy) / (sensing + idle) * 10 ** random.uniform(-1, 0.7)
    last = float(life) if random.random() < 0.35 and life > 10 else None
    return replace(problem, network=replace(network, **given), time_unit=1, last=last)


def repairing_mesh(seed: int) -> mplc.Problem:
    """A small `6tisch` mesh, with each thing that a real site adds in about a third of them."""
    random = np.random.default_rng([seed, 6])
    count = int(random.integers(4, 25))
    side = random.uniform(12, 25) * count**0.5
    places = random.uniform(0, side, (count, 2))
    ids = [f"n{row}" for row in range(count)]

    given: dict[str, Any] = {"gateways": {"north": random.uniform(0, side, 2)}}
    if random.random() < 0.3:
        given["gateways"]["south"] = random.uniform(0, side, 2)
    if random.random() < 0.3:
        given["relays"] = random.random(count) < 0.7
    if random.random() < 0.3:
        given["mains"] = random.random(count) < 0.15
    if random.random() < 0.3:
        names = [*ids, *given["gateways"]]
        everyone = np.vstack([places, *given["gateways"].values()])
        distances = np.linalg.norm(everyone[:, None] - everyone, axis=2)
        heard = np.argwhere((distances > 0) & (distances < 45))
        given["links"] = [(names[i], names[j], random.uniform(0.6, 1)) for i, j in heard]
    energy = np.full(count, 27_000.0)
    if random.random() < 0.7:
        energy *= random.uniform(0.1, 1, count)

    radio = mplc.read_radio("6tisch", packet_size=400)
    sink = given["gateways"]["north"]
    network = mplc.Network(places, energy, sink, radio, ids, **given)
    seconds = 10 ** random.uniform(0.5, 2.5)
    last = None
    if random.random() < 0.35:
        last = random.uniform(1, 6) * 365 * 86_400 / seconds
    return mplc.Problem(
        network,
        mplc.zone_levels(network, [4, 2, 1]),
        rate=1,
        packet_size=400,
        time_unit=seconds,
        last=last,
        turns=bool(seed % 2),
    )
