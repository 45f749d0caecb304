"""The plausible interpretations of the paper's Section VI, and the networks that test each of them.

An interpretation is a mote, a full reach, a way to draw networks, and two open points of Section V.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import count, islice

import mplc_lib as mplc
from companion.tasks import Data, proven_optimum
from companion.trials import interpretations_of_section_v
from mplc_lib.show.experiment import first_seed
from mplc_lib.show.published import Parameters, published
from mplc_lib.show.scoring import score_if_stopping

# A mote's radio and its rate ρ: half the bit rate doubles every cost.
MOTES = {
    "MICAz": (mplc.Radio.micaz, 1000),
    "MICA2": (mplc.Radio.mica2, 1000),
    "MICA2 at 19.2 kb/s": (mplc.Radio.mica2, 2000),
}
DRAWS = ("any curve", "starts at K0")
# The best supported interpretation of `grid`, with which Figure 3 and Tables I-II are published.
CHOSEN: Data = {
    "mote": "MICA2",
    "reach": 30.0,
    "draw": DRAWS[0],
    "after a death": "route again",
    "at a hole": "stop",
}
# Only the networks that gain from a lower start count there, and they are a minority.
_MORE_FOR_FIGURE_3 = 5
# The grid picks an interpretation, so it must not use the networks that then test or publish it.
_FIRST_SEED_OF_THE_GRID = 2_000_000


def _problem(experiment: str, mote: str, reach: float, nodes: int, seed: int) -> mplc.Problem:
    design, (radio, rate) = published(experiment), MOTES[mote]
    field = mplc.Field(design.get("field") or design["length"])
    top = max(design.get("precisions") or [design["precision"]])
    levels = mplc.grid_levels(
        field, top, min_precision=design["min_precision"], tolerance=design["tolerance"]
    )
    network = mplc.random_network(nodes, field, radio(reach), seed=seed)
    return mplc.Problem(network, levels, rate=rate)


def _runnable(problem: mplc.Problem) -> set[int]:
    holes = {holes.precision for holes in mplc.find_holes(problem)}
    return {level.precision for level in problem.levels} - holes


def _ratios(problem: mplc.Problem) -> Data:
    """A column for each pair of answers to Section V's open points."""
    best, ratios = proven_optimum(problem).score, {}
    for after_a_death, curve in interpretations_of_section_v(problem).items():
        ratios[f"{after_a_death}, skip"] = round(curve.score / best, 4)
        ratios[f"{after_a_death}, stop"] = round(score_if_stopping(curve) / best, 4)
    return ratios


def trial(
    experiment: str, mote: str, reach: float, draw: str, nodes: int, seed: int, starts: list[int]
) -> list[Data]:
    """One network of one experiment, from each of its starts."""
    problem = _problem(experiment, mote, reach, nodes, seed)
    labels = {"experiment": experiment, "mote": mote, "reach": reach, "draw": draw}
    runnable, rows = _runnable(problem), []

    @cache
    def measure(first: int) -> Data:
        if experiment == "figure3":
            return {"lifetime": round(proven_optimum(problem.starting_at(first)).lifetime)}
        return _ratios(problem.starting_at(first))

    for start in starts:
        first = max(precision for precision in runnable if precision <= start)
        rows.append(labels | {"nodes": nodes, "precision": start, "seed": seed} | measure(first))
    return rows


def _cases(experiment: str, mote: str, reach: float, draw: str, size: int, seed: int) -> list[Data]:
    design = published(experiment)
    figure = experiment == "figure3"
    starts = [design["precision"], design["lower_precision"]] if figure else design["precisions"]

    def seeds(nodes: int, group: list[int]) -> Iterator[int]:
        for candidate in count(seed + 1000 * nodes):
            runnable = _runnable(_problem(experiment, mote, reach, nodes, candidate))
            if runnable >= set(group) or (
                draw == DRAWS[0] and min(runnable, default=99) <= min(group)
            ):
                yield candidate

    # Networks that must start at K_0 are drawn for each cell. Otherwise the starts share them.
    groups = [starts] if figure or draw == DRAWS[0] else [[start] for start in starts]
    labels = {"experiment": experiment, "mote": mote, "reach": reach, "draw": draw}
    return [
        labels | {"nodes": nodes, "seed": each, "starts": group}
        for nodes in ([design["nodes"]] if figure else design["nodes"])
        for group in groups
        for each in islice(seeds(nodes, group), size)
    ]


def _square_cases(mote: str, size: int, seed: int) -> list[Data]:
    """On Table I's square, a mote's own reach gives every link the lowest power level."""
    radio, _ = MOTES[mote]
    return _cases("table1", mote, radio().reach, DRAWS[0], size, seed)


def _line_cases(
    mote: str, reaches: list[float], draws: tuple[str, ...], size: int, seed: int
) -> list[Data]:
    cases = []
    for reach in reaches:
        cases += _cases("figure3", mote, reach, DRAWS[1], _MORE_FOR_FIGURE_3 * size, seed)
        for draw in draws:
            cases += _cases("table2", mote, reach, draw, size, seed)
    return cases


def grid(p: Parameters) -> list[Data]:
    """The interpretations from which the published one was chosen."""
    size = p["reach_networks"]
    seed = first_seed(p["seed"]) + _FIRST_SEED_OF_THE_GRID
    cases = []
    for mote, (radio, _) in MOTES.items():
        reaches = sorted({*p["reaches"], radio().reach})
        cases += _square_cases(mote, size, seed)
        cases += _line_cases(mote, reaches, DRAWS, size, seed)
    return cases


def further_reaches(p: Parameters) -> list[Data]:
    """The grid's own lines at more reaches, which had no part in that choice."""
    seed = first_seed(p["seed"]) + _FIRST_SEED_OF_THE_GRID
    cases = []
    for mote in MOTES:
        cases += _line_cases(mote, p["further_reaches"], DRAWS, p["reach_networks"], seed)
    return cases


def confirmation(p: Parameters) -> list[Data]:
    """The published interpretation, on networks that the grid never saw."""
    mote, size, seed = CHOSEN["mote"], p["networks"], first_seed(p["seed"])
    squares = _square_cases(mote, size, seed)
    lines = _line_cases(mote, [CHOSEN["reach"]], (CHOSEN["draw"],), size, seed)
    return squares + lines


def allowed_reaches(mote: str) -> tuple[float, float]:
    """The shortest and the longest full reach that agree with Section VI, in metres.

    There, one radio makes every link cost the same on Table I's square, but not on Table II's
    line. So its lowest power level spans the square's diagonal, and falls short of the line.
    """
    radio, _ = MOTES[mote]
    share_of_full_reach = radio(1).power_levels[0].reach
    diagonal = math.hypot(*published("table1")["field"])
    (line,) = published("table2")["field"]
    return diagonal / share_of_full_reach, line / share_of_full_reach
