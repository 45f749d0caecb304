"""The parts of TTP-LP that the chapter `ttp_lp` writes out, and from which `mp_ip` builds MP-IP.

A test holds each equal to the chapter's. For work of your own, use `mplc_lib.paper_lp`.
"""

from collections import defaultdict, namedtuple
from collections.abc import Iterable, Mapping
from typing import Any

from mplc_lib.errors import require
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem
from mplc_lib.show.tutorial import candidate_sets, links_of

pyo: Any = require("pyomo.environ", "paper")
Arc = tuple[int | str, int | str]
Charge = namedtuple("Charge", ["payer", "joules"])


def numbers_of(network: Network) -> dict[str, int]:
    """The number of each name: 0 for the sink, and 1 to N for the nodes."""
    return {name: i for i, name in enumerate(["sink", *network.ids])}


def twin(i: int) -> int | str:
    """The virtual node that receives for node `i`."""
    if i == 0:
        return 0  # The sink pays nothing, and so needs no twin.
    return f"{i}'"


def arcs_of(network: Network, candidates: Iterable[str]) -> dict[Arc, Charge]:
    """The arcs of one commodity, by (tail, head), with their charges."""
    radio, number = network.radio, numbers_of(network)
    arcs: dict[Arc, Charge] = {}
    for node in candidates:
        i = number[node]
        arcs[0, i] = Charge(payer=i, joules=radio.sense)
    for node in network.ids:
        i = number[node]
        arcs[twin(i), i] = Charge(payer=i, joules=radio.receive)
    for (sender, receiver), cost in links_of(network).items():
        i, j = number[sender], number[receiver]
        arcs[i, twin(j)] = Charge(payer=i, joules=cost)
    return arcs


def flow_model(problem: Problem, precisions: Iterable[int]) -> Any:
    """A model with the flows of these periods, and no constraint yet."""
    model = pyo.ConcreteModel()
    model.charges = {}
    for precision in precisions:
        for point, nodes in enumerate(candidate_sets(problem, precision)):
            for (i, j), charge in arcs_of(problem.network, nodes).items():
                model.charges[precision, point, i, j] = charge
    model.ARCS = pyo.Set(initialize=list(model.charges))
    model.REAL = pyo.RangeSet(len(problem.network))
    model.flow = pyo.Var(model.ARCS, domain=pyo.NonNegativeReals)  # f
    model.residual = pyo.Var(model.REAL, domain=pyo.NonNegativeReals)  # L
    return model


def demand(model: Any, problem: Problem, lengths: Mapping[int, Any]) -> Any:
    """`lengths` says for how long each precision must run."""
    number = numbers_of(problem.network)
    rows = {}
    for precision, length in lengths.items():
        for point, nodes in enumerate(candidate_sets(problem, precision)):
            sensed = sum(model.flow[precision, point, 0, number[node]] for node in nodes)
            rows[precision, point] = sensed == problem.flow * length
    return pyo.Constraint(list(rows), rule=rows)


def energy(model: Any, problem: Problem) -> Any:
    """What a node spends and what it has left make up its battery."""
    spent = dict.fromkeys(model.REAL, 0)
    for arc, charge in model.charges.items():
        spent[charge.payer] += charge.joules * model.flow[arc]
    rows = {}
    for i, full in enumerate(problem.network.energy, start=1):
        rows[i] = spent[i] + model.residual[i] == full
    return pyo.Constraint(list(rows), rule=rows)


def conservation(model: Any) -> Any:
    """As much of each commodity leaves a node as enters it."""
    net_outflow: dict[tuple[int, int, int | str], Any] = defaultdict(int)
    for (precision, point, tail, head), flow in model.flow.items():
        net_outflow[precision, point, tail] += flow
        net_outflow[precision, point, head] -= flow
    rows = {key: total == 0 for key, total in net_outflow.items()}
    return pyo.Constraint(list(rows), rule=rows)
