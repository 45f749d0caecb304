"""The steps that every curve goes through after its method has found it."""

from typing import TYPE_CHECKING

from mplc_lib.curve import Curve, timeline_of
from mplc_lib.methods.coverage import explain_holes
from mplc_lib.model.network import Network
from mplc_planner.planning.estimation import with_errors
from mplc_planner.planning.findings import explained
from mplc_planner.planning.hardware.airtime import airtime, refuse_impossible
from mplc_planner.planning.hardware.mains_routes import with_fewest_attempts

if TYPE_CHECKING:
    from mplc_lib.routing.instance import Instance


def finished(curve: Curve, instance: "Instance", given: Network) -> Curve:
    """Settle the last ties, check the airtime, and attach all that there is to say.

    `given` is the network as the user gave it, before the hardware chose among its links.
    """
    curve = with_fewest_attempts(curve)
    curve = explain_holes(curve, instance, given)
    curve = with_errors(curve)
    on_air = airtime(timeline_of(curve))
    if on_air:
        refuse_impossible(on_air)
    return explained(curve, instance.reaches_sink, instance.holes, on_air)
