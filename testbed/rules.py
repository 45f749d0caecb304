"""Two routing rules in NumPy."""

from typing import Any

import numpy as np


def paper_heuristic(state: Any) -> Any:
    if state.event == "start":
        return 1 / state.initial_energy
    if state.event == "death":
        return state.weights
    used = 1 - state.energy / state.initial_energy
    return state.weights * np.exp(0.1 * used * state.busy)


def flow_augmentation(state: Any) -> Any:
    return (state.initial_energy / state.energy) ** 30
