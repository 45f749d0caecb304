"""Which networks each experiment runs: one study for each file in data/results."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import mplc_lib as mplc
from companion import interpretations
from companion.tasks import Data, draw, race, race_for_the_score, stress, two_starts
from mplc_lib.files.radio_file import radio_to_dict
from mplc_lib.show.experiment import radio_source, usable_seeds
from mplc_lib.show.places import WIDE_FIELD_RADIO
from mplc_lib.show.published import Parameters, published
from mplc_lib.sweeps import Task

# The studies beyond the paper use the MICAz throughout, with Table I's and Table II's designs.
_MICAZ = {"table1": "constant", "table2": "micaz-10m"}
_BOTH_RULES = [{"method": "paper-heuristic"}, {"method": "lookahead"}]
ABLATIONS = {
    "the whole rule": {},
    "no future levels": {"discount": 0.0},
    "no traffic": {"traffic": 0.0},
    "no base": {"base": 1e-12},
    "batteries alone": {"discount": 0.0, "sharpness": 0.0, "traffic": 0.0},
}
# Where relays bind: the sink is in a corner. Each has its nodes, its field's side and its radio.
_RELAYS = {"wide field": (150, 200, WIDE_FIELD_RADIO), "small field": (110, 10, "micaz-10m")}


def design_of(parameters: Parameters) -> Data:
    radio = mplc.read_radio(radio_source(parameters["radio"]))
    shared = {key: parameters[key] for key in ("tolerance", "min_precision", "rate")}
    return {
        **shared,
        "field": parameters.get("field") or [parameters["length"]],
        "radio": radio_to_dict(radio),
    }


def networks_with_a_curve(design: Data, nodes: int, p: Parameters, precision: int) -> list[Data]:
    """Seeds in order, passing over those whose optimum from `precision` would be empty."""

    def has_a_curve(seed: int) -> bool:
        problem = draw(design, nodes, seed, precision)
        return len(mplc.find_holes(problem)) < len(problem.levels)

    seeds = usable_seeds(nodes, p["seed"], p["networks"], has_a_curve)
    return [{"nodes": nodes, "seed": seed, "redraws": redraws} for seed, redraws in seeds.items()]


def _cells(parameters: Parameters, design: Data | None = None, **extra: object) -> list[Data]:
    """The same networks for each starting precision, as the paper's repeated minima suggest."""
    design, precisions = design or design_of(parameters), parameters["precisions"]
    return [
        {**network, "precision": precision, "design": design, **extra}
        for nodes in parameters["nodes"]
        for network in networks_with_a_curve(design, nodes, parameters, min(precisions))
        for precision in precisions
    ]


def _figure3(p: Parameters) -> list[Data]:
    if not p["min_precision"] <= p["lower_precision"] < p["precision"]:
        raise mplc.InputError(
            "lower_precision must be below precision, and not below min_precision"
        )
    design = design_of(p)
    only_the_top = design | {"min_precision": p["precision"]}
    shared = {"precision": p["precision"], "lower": p["lower_precision"], "design": design}
    return [
        each | shared for each in networks_with_a_curve(only_the_top, p["nodes"], p, p["precision"])
    ]


def _papers_rule(p: Parameters) -> Data:
    return {
        "method": "paper-heuristic",
        "delta": p["delta"],
        "update_interval": p["update_interval"],
    }


def _table(p: Parameters) -> list[Data]:
    return _cells(p, rules=[_papers_rule(p)], at_a_hole=p["at_a_hole"])


def _resized(table: str, p: Parameters, size: str) -> Parameters:
    return published(table) | {
        "networks": p[size],
        "seed": p["seed"],
        "radio": _MICAZ[table],
        "at_a_hole": "skip",
    }


def _variants() -> list[Data]:
    rules: list[Data] = [{"variant": name, "tuning": tuning} for name, tuning in ABLATIONS.items()]
    return [*rules, {"variant": "the paper's rule", "tuning": None}]


def _ablation(p: Parameters) -> list[Data]:
    table = _resized("table2", p, "ablation_networks") | {"precisions": [8]}
    return _cells(table, rules=_variants())


def _relays(p: Parameters) -> list[Data]:
    cases = []
    for name, (nodes, side, radio) in _RELAYS.items():
        field = {"nodes": [nodes], "field": [side, side], "radio": radio, "tolerance": 0.5}
        table = _resized("table1", p, "ablation_networks") | field | {"precisions": [4]}
        cases += _cells(table, design_of(table) | {"labels": {"design": name}}, rules=_variants())
    return cases


def _large_fields(p: Parameters) -> list[Data]:
    return _cells(
        p, rules=[_papers_rule(p), {"method": "lookahead", "update_interval": p["update_interval"]}]
    )


def _sensitivity(p: Parameters) -> list[Data]:
    grid = product(p["deltas"], p["update_intervals"])
    return _cells(p, rules=[_papers_rule({"delta": d, "update_interval": t}) for d, t in grid])


def _resilience(p: Parameters) -> list[Data]:
    for name in ("battery_errors", "failure_rates"):
        if max(p[name]) >= 1:
            raise mplc.InputError(f"the parameter {name} holds fractions, which must be below 1")
    return [
        case | {"battery_error": error, "failure_rate": rate}
        for error, rate, case in product(
            p["battery_errors"], p["failure_rates"], _cells(p, replan_interval=p["replan_interval"])
        )
    ]


@dataclass(frozen=True)
class Study:
    """A `long` study is not run again for each build of the book: its stored rows are shown."""

    experiment: str
    task: Task
    cases: Callable[[Parameters], list[Data]]
    long: bool = True


STUDIES = {
    "figure3": Study("figure3", two_starts, _figure3, long=False),
    "table1": Study("table1", race, _table, long=False),
    "table2": Study("table2", race, _table, long=False),
    "readings": Study("replication", interpretations.trial, interpretations.grid),
    "further_reaches": Study("replication", interpretations.trial, interpretations.further_reaches),
    "confirmation": Study("replication", interpretations.trial, interpretations.confirmation),
    "lookahead_lines": Study(
        "lookahead",
        race_for_the_score,
        lambda p: _cells(_resized("table2", p, "line_networks"), rules=_BOTH_RULES),
    ),
    "lookahead_squares": Study(
        "lookahead",
        race_for_the_score,
        lambda p: _cells(_resized("table1", p, "square_networks"), rules=_BOTH_RULES),
    ),
    "lookahead_ablation": Study("lookahead", race_for_the_score, _ablation),
    "lookahead_relays": Study("lookahead", race_for_the_score, _relays),
    "resilience": Study("resilience", stress, _resilience),
    "large_fields": Study("large_fields", race_for_the_score, _large_fields),
    "sensitivity": Study("sensitivity", race_for_the_score, _sensitivity),
}
