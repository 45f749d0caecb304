"""Simple ways to run a network, simulated from death to death with none of the library's code.

The network must have one gateway, and links that go by distance.
"""

import heapq
import math
from collections import Counter

GATEWAY = "gateway"
SECONDS_IN_A_SLOT = 0.01


def weakest_first(simulation, candidates):
    return [min(candidates, key=simulation.idle_life)]


def strongest_first(simulation, candidates):
    return [max(candidates, key=simulation.idle_life)]


def nearest_first(simulation, candidates):
    return [min(candidates, key=simulation.route_cost.get)]


def everyone(simulation, candidates):
    return candidates


POLICIES = (weakest_first, strongest_first, nearest_first, everyone)


class Simulation:
    """Packets take their cheapest route. After each death, the nodes choose their routes again."""

    def __init__(self, problem, energy=None):
        network = problem.network
        self.problem = problem
        self.radio = network.radio
        if energy is None:
            energy = network.energy
        self.energy = dict(zip(network.ids, energy, strict=True))
        self.idle_watts = dict(zip(network.ids, network.idle, strict=True))
        self.places = dict(zip(network.ids, network.positions, strict=True))
        self.places[GATEWAY] = network.sink
        self.parent = {}
        self.route_cost = {}

    def idle_life(self, node):
        return self.energy[node] / self.idle_watts[node]

    def hop_cost(self, sender, receiver):
        distance = math.dist(self.places[sender], self.places[receiver])
        costs = [level.transmit for level in self.radio.power_levels if distance <= level.reach]
        return min(costs, default=math.inf)

    def choose_routes(self):
        """Dijkstra's algorithm from the gateway. Of equal routes, the one of short hops wins."""
        self.parent = {}
        self.route_cost = {}
        live = [node for node, joules in self.energy.items() if joules > 0]
        queue = [(0.0, 0.0, GATEWAY, None)]
        while queue:
            cost, squared_lengths, node, parent = heapq.heappop(queue)
            if node in self.route_cost:
                continue
            self.route_cost[node] = cost
            if node != GATEWAY:
                self.parent[node] = parent
                if not self.radio.relays:
                    continue
                cost += self.radio.receive
            for sender in live:
                hop = self.hop_cost(sender, node)
                if hop < math.inf:
                    squared = math.dist(self.places[sender], self.places[node]) ** 2
                    heapq.heappush(queue, (cost + hop, squared_lengths + squared, sender, node))

    def carry(self, watts, source, bits_a_second):
        """Add what it costs each node on the way to get these bits from a node to the gateway."""
        node = source
        while node != GATEWAY:
            watts[node] += bits_a_second * self.hop_cost(node, self.parent[node])
            if node != source:
                watts[node] += bits_a_second * self.radio.receive
            node = self.parent[node]

    def watts(self, sensors):
        watts = Counter(self.idle_watts)
        bits_a_second = self.problem.flow / self.problem.time_unit
        for sensor in sensors:
            watts[sensor] += bits_a_second * self.radio.sense
            self.carry(watts, sensor, bits_a_second)

        board = self.radio.hardware
        if board and board.upkeep:
            for_a_node, for_a_child = board.upkeep
            bits_in_a_frame = self.problem.packet_size * SECONDS_IN_A_SLOT / board.airtime[0]
            for node in self.energy:
                watts[node] += for_a_node
            for node, parent in self.parent.items():
                watts[parent] += for_a_child
                self.carry(watts, node, bits_in_a_frame / 60)
        return watts

    def run(self, policy, precision, at_most=math.inf):
        """Run a level until a zone has no node left, and return the time units that it lasted."""
        elapsed = 0.0
        while elapsed < at_most:
            self.choose_routes()
            sensors = []
            for zone in self.problem.level(precision).zones:
                candidates = [node for node in zone if node in self.parent]
                if not candidates:
                    return elapsed
                sensors += policy(self, candidates)

            watts = self.watts(sensors)
            drain = {node: watts[node] * self.problem.time_unit for node in self.energy}
            lives = {node: left / drain[node] for node, left in self.energy.items() if left > 0}
            step = min(*lives.values(), at_most - elapsed)
            for node, life in lives.items():
                self.energy[node] = 0 if life <= step else self.energy[node] - step * drain[node]
            elapsed += step
        return elapsed
