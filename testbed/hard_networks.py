"""Seeded problems meant to break the exact method, for the stress test and its slice in tests/."""

from dataclasses import replace

import numpy as np

import mplc_lib as mplc

FAMILIES = ("worst line", "line", "field", "worst line", "line", "field", "lattice", "corridor")


def family(seed: int) -> str:
    return FAMILIES[seed % len(FAMILIES)]


def hard_problem(seed: int) -> mplc.Problem:
    if family(seed) == "worst line":
        field = mplc.Field(10)
        radio = replace(mplc.Radio.first_order(1e-8), sense=50e-9)
        network = mplc.random_network(100, field, radio, seed=seed)
        return mplc.Problem(network, mplc.grid_levels(field, 8, min_precision=4, tolerance=0.1))

    random = np.random.default_rng(seed)
    side = 10 ** random.uniform(0, 3)
    shape = {"line": [1.0], "corridor": [1, 0.1]}.get(family(seed), [1, random.uniform(0.5, 1)])
    field = mplc.Field(side * np.array(shape))
    count = int(random.choice([8, 25, 60, 100, 160]))
    positions = random.uniform(0, field.size, (count, len(shape)))
    if family(seed) == "lattice":
        positions = np.round(positions / side * 8) * side / 8
    elif random.random() < 0.2:
        positions[count // 2 :] = positions[: count - count // 2]
    sink = random.uniform(0, field.size) * (random.random() < 0.4)
    network = mplc.Network(positions, _batteries(random, count), sink, _radio(random, side))
    if seed % 16 in (1, 10):
        # As read from a network late in its life: some batteries hold only their last dregs.
        wear = np.random.default_rng([seed, 1])
        left = np.where(wear.random(count) < 0.3, 10 ** wear.uniform(-20, 0, count), 1)
        network = network.with_energy(network.energy * left)
    precision = int(random.integers(2, 11 if len(shape) == 1 else 6))
    tolerance = random.choice([0.1, 0.3, 0.5, 0.8, 1.5]) * (4 if family(seed) == "corridor" else 1)
    levels = mplc.grid_levels(field, precision, tolerance=tolerance)
    return mplc.Problem(network, levels, rate=random.choice([1.0, 256.0, 1000.0]))


def _batteries(random: np.random.Generator, count: int) -> np.ndarray:
    scale = 10 ** random.uniform(-3, 5)
    kinds = [
        scale * random.uniform(0.45, 1, count),
        np.full(count, scale),
        scale * random.uniform(0.45, 1, count) * (random.random(count) > 0.2),
        10 ** random.uniform(-3, 5, count),
    ]
    return kinds[random.integers(len(kinds))]


def _radio(random: np.random.Generator, side: float) -> mplc.Radio:
    reach, exponent = side * random.uniform(0.2, 1.5), float(random.choice([2, 3, 4]))
    amplifier = 10 ** random.uniform(-7.5, -5) / side**exponent
    kinds = [
        mplc.Radio.constant(),
        mplc.Radio.micaz(reach),
        mplc.Radio(2.364e-7, 6e-8, (mplc.PowerLevel(reach / 2, 1.02e-7),)),
        mplc.Radio(5e-8, 5e-8, path_loss=mplc.PathLoss(5e-8, amplifier, exponent)),
        mplc.Radio(5e-8, 5e-8, path_loss=mplc.PathLoss(5e-8, amplifier, exponent, reach)),
    ]
    radio = kinds[random.integers(len(kinds))]
    return replace(radio, sense=0.0) if random.random() < 0.2 else radio
