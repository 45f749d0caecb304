"""The functions on paths that one chapter of the tutorial writes out, and later ones import.

The chapters `system_model`, `heuristic` and `proof` explain them. They are written to be read, and
are far slower than the library's own. A test holds each equal to its chapter's.
"""

# The code keeps the shape that it has on the book's narrow page.
# ruff: noqa: SIM108

import math
from collections.abc import Mapping
from itertools import pairwise

from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem

Path = tuple[str, ...]


def send_cost(network: Network, sender: str, receiver: str) -> float:
    """The joules to send one packet. Infinite if there is no link."""
    start = network.positions[network.index(sender)]
    if receiver == "sink":
        end = network.sink
    else:
        end = network.positions[network.index(receiver)]
    return float(network.radio.transmit(math.dist(start, end)))


def links_of(network: Network) -> dict[tuple[str, str], float]:
    """The cost of sending over each link, by (sender, receiver)."""
    links = {}
    for sender in network.ids:
        for receiver in [*network.ids, "sink"]:
            cost = send_cost(network, sender, receiver)
            if sender != receiver and cost < math.inf:
                links[sender, receiver] = cost
    return links


def batteries_of(network: Network) -> dict[str, float]:
    """The joules in each node's battery."""
    return dict(zip(network.ids, network.energy.tolist(), strict=True))


def candidate_sets(problem: Problem, precision: int) -> list[list[str]]:
    """For each point of a level, the names of its candidates."""
    names = problem.network.ids
    return [[names[row] for row in rows] for rows in problem.candidates(precision)]


def packet_costs(network: Network, path: Path) -> dict[str, float]:
    """The joules that each node of a path pays for one packet."""
    costs = {}
    for node, next_hop in pairwise([*path, "sink"]):
        if node == path[0]:
            intake = network.radio.sense
        else:
            intake = network.radio.receive
        costs[node] = intake + send_cost(network, node, next_hop)
    return costs


def shortest_paths(
    network: Network, weights: Mapping[str, float]
) -> tuple[dict[str, Path], dict[str, float]]:
    """Each node's shortest path to the sink, and that path's length.

    Only the nodes in `weights` are alive, and may be used.
    """
    weight = {**weights, "sink": 0}
    length: dict[str, float] = {"sink": 0}  # The shortest found so far.
    path: dict[str, Path] = {"sink": ()}
    waiting = ["sink"]
    while waiting:
        receiver = min(waiting, key=lambda node: length[node])
        waiting.remove(receiver)
        for sender in weights:
            sending = send_cost(network, sender, receiver) * weight[sender]
            receiving = network.radio.receive * weight[receiver]
            new_length = sending + receiving + length[receiver]  # (14)
            if new_length < length.get(sender, math.inf):
                if sender not in length:
                    waiting.append(sender)
                length[sender] = new_length
                path[sender] = (sender, *path[receiver])
    return path, length


def route(problem: Problem, precision: int, weights: Mapping[str, float]) -> list[Path] | None:
    """A path for each point, or None if some point cannot be served."""
    network = problem.network
    path, length = shortest_paths(network, weights)
    chosen_paths = []
    for candidates in candidate_sets(problem, precision):
        as_sensor = {
            node: network.radio.sense * weights[node] + length[node]
            for node in candidates
            if node in length
        }
        if not as_sensor:
            return None
        sensor = min(as_sensor, key=lambda node: as_sensor[node])
        chosen_paths.append(path[sensor])
    return chosen_paths


def path_price(problem: Problem, path: Path, prices: Mapping[str, float]) -> float:
    """What one time unit on a path costs, at these prices."""
    costs = packet_costs(problem.network, path)
    return problem.flow * sum(costs[node] * prices[node] for node in path)
