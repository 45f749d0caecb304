"""The steps that every curve goes through after its method has found it."""

from typing import TYPE_CHECKING

from mplc_lib.curve import Curve as PlainCurve
from mplc_lib.methods.coverage import explain_holes
from mplc_planner.curve import Curve, timeline_of
from mplc_planner.model.network import Network
from mplc_planner.planning.coverage import SiteSurvey
from mplc_planner.planning.estimation import with_errors
from mplc_planner.planning.findings import explained
from mplc_planner.planning.hardware.airtime import airtime, refuse_impossible
from mplc_planner.planning.hardware.channel import refuse_illegal
from mplc_planner.planning.hardware.mains_routes import with_fewest_attempts

if TYPE_CHECKING:
    from mplc_lib.routing.instance import Instance


def finished(found: PlainCurve, instance: "Instance", given: Network) -> Curve:
    """Settle the last ties, check the airtime, and attach all that there is to say.

    `given` is the network as the user gave it, before the hardware chose among its links.
    """
    curve = with_fewest_attempts(Curve.of(found))
    if instance.holes:
        survey = SiteSurvey(curve.problem.network, given, instance.reaches_sink)
        curve = explain_holes(curve, instance, survey)
    curve = with_errors(curve)
    on_air = airtime(timeline_of(curve))
    if on_air:
        refuse_illegal(on_air, (curve.problem.time_unit or 0) / curve.problem.rate)
        refuse_impossible(on_air)
    return explained(curve, instance.reaches_sink, instance.holes, on_air)
