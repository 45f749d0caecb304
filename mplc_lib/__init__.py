"""Maximum precision-lifetime curves for battery-powered sensor networks.

The public interface is the names below, and the modules `plots` and `paper_lp`. This package holds
the paper's model. To plan a real site, import `mplc_planner` in its place.
"""

from mplc_lib.curve import Curve
from mplc_lib.errors import InfeasibleError, InputError, SolverError
from mplc_lib.files.radio_file import read_radio
from mplc_lib.files.results.saving import load, save
from mplc_lib.methods import solve
from mplc_lib.methods.batteries import Placement, bottlenecks, place_energy, rank_batteries
from mplc_lib.methods.coverage import Holes, find_holes
from mplc_lib.methods.replanning import replan
from mplc_lib.methods.starts import Comparison, compare_starts
from mplc_lib.methods.utility import solve_utility
from mplc_lib.model.levels import Field, Level, grid_levels
from mplc_lib.model.network import Network, random_network
from mplc_lib.model.periods import Certificate, Period, Route, Skipped, UtilityCertificate
from mplc_lib.model.problem import Problem
from mplc_lib.model.radio import PathLoss, PowerLevel, Radio
from mplc_lib.model.zones import zone_levels
from mplc_lib.sweeps import SweepError, sweep
from mplc_lib.verification import Verdict, verify
from mplc_lib.version import __version__ as __version__

__all__ = [
    "Certificate",
    "Comparison",
    "Curve",
    "Field",
    "Holes",
    "InfeasibleError",
    "InputError",
    "Level",
    "Network",
    "PathLoss",
    "Period",
    "Placement",
    "PowerLevel",
    "Problem",
    "Radio",
    "Route",
    "Skipped",
    "SolverError",
    "SweepError",
    "UtilityCertificate",
    "Verdict",
    "bottlenecks",
    "compare_starts",
    "find_holes",
    "grid_levels",
    "load",
    "place_energy",
    "random_network",
    "rank_batteries",
    "read_radio",
    "replan",
    "save",
    "solve",
    "solve_utility",
    "sweep",
    "verify",
    "zone_levels",
]
