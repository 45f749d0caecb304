"""TTP-LP and its parts, as the chapter `ttp_lp` writes them out, for the chapter `mp_ip`.

A test holds each equal to the chapter's. For work of your own, use `mplc_lib.paper_lp`.
"""

from collections import defaultdict, namedtuple
from collections.abc import Iterable, Mapping
from typing import Any

from mplc_lib.errors import require
from mplc_lib.model.network import Network
from mplc_lib.model.problem import Problem
from mplc_lib.show.tutorial import batteries_of, candidate_sets, links_of

pyo: Any = require("pyomo.environ", "paper")
Charge = namedtuple("Charge", ["payer", "joules"])


def twin(node: str) -> str:
    """The virtual node that receives for `node`. The sink needs none."""
    return node if node == "sink" else node + "'"


def arcs_of(network: Network, candidates: Iterable[str]) -> dict[tuple[str, str], Charge]:
    """The arcs of one commodity, by (tail, head), with their charges."""
    arcs = {}
    for i in candidates:
        arcs["sink", i] = Charge(payer=i, joules=network.radio.sense)
    for i in network.ids:
        arcs[twin(i), i] = Charge(payer=i, joules=network.radio.receive)
    for (i, j), cost in links_of(network).items():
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
    model.REAL = pyo.Set(initialize=problem.network.ids)
    model.flow = pyo.Var(model.ARCS, domain=pyo.NonNegativeReals)  # f
    model.residual = pyo.Var(model.REAL, domain=pyo.NonNegativeReals)  # L
    return model


def demand(model: Any, problem: Problem, lengths: Mapping[int, Any]) -> Any:
    """`lengths` says for how long each precision must run."""
    rows = {}
    for precision, length in lengths.items():
        for point, nodes in enumerate(candidate_sets(problem, precision)):
            sensed = sum(model.flow[precision, point, "sink", node] for node in nodes)
            rows[precision, point] = sensed == problem.flow * length
    return pyo.Constraint(list(rows), rule=rows)


def energy(model: Any, problem: Problem) -> Any:
    """What a node spends and what it has left make up its battery."""
    spent = dict.fromkeys(model.REAL, 0)
    for arc, charge in model.charges.items():
        spent[charge.payer] += charge.joules * model.flow[arc]
    rows = {}
    for i, full in batteries_of(problem.network).items():
        rows[i] = spent[i] + model.residual[i] == full
    return pyo.Constraint(list(rows), rule=rows)


def conservation(model: Any) -> Any:
    """As much of each commodity leaves a node as enters it."""
    net_outflow: dict[tuple[int, int, str], Any] = defaultdict(int)
    for (precision, point, tail, head), flow in model.flow.items():
        net_outflow[precision, point, tail] += flow
        net_outflow[precision, point, head] -= flow
    rows = {key: total == 0 for key, total in net_outflow.items()}
    return pyo.Constraint(list(rows), rule=rows)


def ttp_lp(problem: Problem, precision: int, earlier: Mapping[int, float]) -> Any:
    """`earlier` maps the precisions that came before to their lengths."""
    model = flow_model(problem, [*earlier, precision])  # (7) and (8)
    model.duration = pyo.Var(domain=pyo.NonNegativeReals)  # (6)
    model.time_to_partition = pyo.Objective(  # (1)
        expr=model.duration, sense=pyo.maximize
    )
    new = {precision: model.duration}
    model.earlier_demand = demand(model, problem, earlier)  # (2)
    model.new_demand = demand(model, problem, new)  # (3)
    model.conservation = conservation(model)  # (4)
    model.battery = energy(model, problem)  # (5)
    return model
