"""Coverage holes on a real site, with the reach or the relays that would close a gap."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from mplc_lib.methods.coverage import Holes, Survey, round_up
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.links import nobody_relays, reaches_a_gateway
from mplc_lib.model.problem import Problem as PlainProblem
from mplc_lib.wording import counted
from mplc_planner.model.network import Network
from mplc_planner.model.problem import problem_for
from mplc_planner.planning.gaps import Gaps, find_gaps
from mplc_planner.planning.hardware.deployment import as_deployed

_RELAYS_NAMED = 4
# Relays stand a little closer together than the radio's reach, so that their places may be rounded.
_WITHIN_REACH = 0.98


def find_holes(problem: PlainProblem) -> tuple[Holes, ...]:
    """As `mplc_lib.find_holes`, but the advice also says how to connect nodes that are cut off.

    It gives the reach that would connect them, and places for new relays.
    """
    problem = problem_for("find_holes", problem)
    deployed = as_deployed(problem).network
    return SiteSurvey(deployed, problem.network, reaches_a_gateway(deployed)).holes_of(problem)


class SiteSurvey(Survey):
    """`given` is the network as the user gave it, before the hardware chose among its links."""

    _network: Network

    def __init__(self, deployed: Network, given: Network, reaches_sink: Flags) -> None:
        if deployed.links is not given.links:
            # A routing tree leaves the same holes as the links that it was chosen from, and those
            # links tell us more about a remedy.
            deployed = replace(deployed, links=given.links)
        super().__init__(deployed, reaches_sink)

    @cached_property
    def _gaps(self) -> Gaps | None:
        return find_gaps(self._network, self._reaches_sink)

    def _how_to_join(self, sets: list[Ints]) -> str:
        """The reach, or the relays, that would connect one node from each of these sets."""
        network = self._network
        who = super()._how_to_join(sets)
        gaps = self._gaps
        if gaps is None:
            return who

        easiest = np.array([nodes[gaps.reach[nodes].argmin()] for nodes in sets])
        widest_gap = round_up(float(gaps.reach[easiest].max()))
        reach = network.radio.reach
        advice = (
            f"{who} by gaps of up to {widest_gap} m, but the radio reaches only {reach:.4g} m: a "
            f"reach of {widest_gap} m would connect the nodes that this precision needs"
        )
        if nobody_relays(network):
            return advice
        relays = gaps.relays(easiest, _WITHIN_REACH * reach)
        return f"{advice}, as would {counted(len(relays), 'relay')} placed {_where(relays, reach)}"


def _where(relays: list[Floats], reach: float) -> str:
    if len(relays) > _RELAYS_NAMED:
        return "in the gaps"
    decimals = 3 - math.floor(math.log10(reach))
    places = []
    for relay in relays:
        coordinates = ", ".join(f"{value:.10g}" for value in relay.round(decimals))
        places.append(f"({coordinates})")
    return f"at {', '.join(places)}"
