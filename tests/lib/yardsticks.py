"""Independent programmes that the solvers are held to."""

import numpy as np
from scipy.optimize import linprog


def best_by_arcs(problem, values, least):
    """An LP over links, sharing nothing with the solver's paths or the verifier's prices.

    It maximises the sum of values[k]·q_k. Each of `least` is some precisions and their duration.
    """
    network, radio = problem.network, problem.network.radio
    count, places = len(network), np.vstack([network.positions, network.sink])
    send = radio.transmit(np.linalg.norm(network.positions[:, None] - places, axis=2))
    live = np.append(network.energy > 0, True)
    joules, ticks = network.energy.max(), network.energy.max() / radio.receive / problem.flow / 100
    precisions = [level.precision for level in problem.levels]
    points = [(k, nodes) for k in precisions for nodes in problem.candidates(k)]
    sensing = [(at, node) for at, (_, nodes) in enumerate(points) for node in nodes]
    links = [(i, j) for i, j in np.argwhere(np.isfinite(send)) if i != j and live[i] and live[j]]
    width = len(precisions) + len(sensing) + len(links)
    served, balance, spent = (
        np.zeros((rows, width)) for rows in (len(points), count + 1, count + 1)
    )
    for at, (k, _) in enumerate(points):
        served[at, precisions.index(k)] = -1
    for column, (at, node) in enumerate(sensing, len(precisions)):
        served[at, column], balance[node, column], spent[node, column] = 1, 1, radio.sense
    for column, (i, j) in enumerate(links, width - len(links)):
        balance[[i, j], column], spent[[i, j], column] = (-1, 1), (send[i, j], radio.receive)
    needs = [
        [-(k in among) for k in precisions] + [0] * (width - len(precisions)) for among, _ in least
    ]
    answer = linprog(
        [-values.get(k, 0) for k in precisions] + [0] * (width - len(precisions)),
        np.vstack([spent[:-1] * problem.flow * ticks / joules, *needs]),
        [*network.energy / joules, *(-duration / ticks for _, duration in least)],
        np.vstack([served, balance[:-1]]),
        np.zeros(len(points) + count),
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    # Within rounding, the earlier periods may be impossible: then nothing can do better.
    return -answer.fun * ticks if answer.status == 0 else {2: 0.0}[answer.status]
