"""What a problem may add to the paper's model, and the one table of which method takes what."""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

from mplc_lib.errors import InputError
from mplc_lib.model.problem import Problem, has_idle_drain


class Extension(Enum):
    IDLE_DRAIN = "idle drain"
    REQUIRED_LIFE = "a required life"
    GATEWAYS = "several gateways"
    MAINS = "nodes on mains"
    NO_RELAY = "nodes that do not relay"
    LINKS = "measured links"


class Method(NamedTuple):
    """The extensions that a method `takes`, and its own `options` among those of `solve`."""

    takes: frozenset[Extension]
    options: tuple[str, ...] = ()


_LINK_MODEL = frozenset({Extension.GATEWAYS, Extension.MAINS, Extension.NO_RELAY, Extension.LINKS})
METHODS = {
    "exact": Method(frozenset(Extension), ("slack",)),
    "paper-lp": Method(frozenset(), ("slack", "solver")),
    "paper-heuristic": Method(_LINK_MODEL | {Extension.IDLE_DRAIN}, ("delta", "update_interval")),
    "lookahead": Method(_LINK_MODEL | {Extension.IDLE_DRAIN}, ("update_interval",)),
}
# A routing rule of the user's own. Its curve's method is its name after the prefix, so that no
# function can pass for a built-in method.
Rule = Callable[[Any], Any]
RULE_PREFIX = "rule:"
OWN_RULE = "a routing rule of your own"
FUNCTIONS = {
    OWN_RULE: METHODS["lookahead"],
    **dict.fromkeys(("ttp_lp", "mp_ip"), METHODS["paper-lp"]),
    **dict.fromkeys(("solve_utility", "rank_batteries", "place_energy"), Method(_LINK_MODEL)),
}


def in_effect(problem: Problem) -> list[Extension]:
    """The extensions that make a difference to this problem. A drain of zero makes none."""
    network = problem.network
    matters = {
        Extension.IDLE_DRAIN: has_idle_drain(problem),
        Extension.REQUIRED_LIFE: problem.last is not None,
        Extension.GATEWAYS: len(network.gateways) > 1,
        Extension.MAINS: network.mains is not None and network.mains.any(),
        Extension.NO_RELAY: network.relays is not None and not network.relays.all(),
        Extension.LINKS: network.links is not None,
    }
    return [extension for extension in Extension if matters[extension]]


def describes_a_site(problem: Problem) -> bool:
    """Whether any extension is stated, in effect or not: the sign of a planner's problem."""
    network = problem.network
    stated = (network.idle, network.mains, network.relays, network.links, problem.last)
    return bool(network.gateways) or any(each is not None for each in stated)


def refuse_extensions(problem: Problem, name: str) -> None:
    """Raise if the method or function of this name cannot take the problem."""
    for extension in in_effect(problem):
        if extension not in (METHODS | FUNCTIONS)[name].takes:
            raise InputError(
                f"{in_words(name)} cannot handle {extension.value}: use the method exact, which can"
            )


def in_words(name: str) -> str:
    """How a message refers to a key of `METHODS` or of `FUNCTIONS`."""
    return f"the method {name}" if name in METHODS else name
