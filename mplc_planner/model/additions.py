"""Which methods can handle idle drain and a required life. All take hardware and readings."""

from mplc_lib.model.extensions import OWN_RULE, cannot_handle, refuse_extensions
from mplc_planner.model.problem import REQUIRED_LIFE, Problem, has_idle_drain
from mplc_planner.model.radio import IDLE_DRAIN

TAKEN_BY = {
    IDLE_DRAIN: ("exact", "paper-heuristic", "lookahead", OWN_RULE),
    REQUIRED_LIFE: ("exact",),
}


def refuse_unsupported(problem: Problem, name: str) -> None:
    """Raise if the method or function of this name cannot take the problem."""
    in_effect = {IDLE_DRAIN: has_idle_drain(problem), REQUIRED_LIFE: problem.last is not None}
    for addition, methods in TAKEN_BY.items():
        if in_effect[addition] and name not in methods:
            raise cannot_handle(name, addition)
    refuse_extensions(problem, name)


def describes_a_site(problem: Problem) -> bool:
    """Whether the problem states more than the paper's model does, in effect or not."""
    network = problem.network
    stated = (network.idle, network.mains, network.relays, network.links, problem.last)
    return bool(network.gateways) or any(each is not None for each in stated)
