"""The race: routing rules on the same networks, each measured against the proven optimum."""

import inspect
import os
import pickle
from collections.abc import Callable, Sequence
from typing import Any

import cloudpickle
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mplc_lib import plots
from mplc_lib.curve import Curve
from mplc_lib.errors import InputError, SolverError
from mplc_lib.methods import solve
from mplc_lib.model.extensions import Rule
from mplc_lib.plots.style import COLUMN, IN_A_COLUMN
from mplc_lib.routing.user_rule import rule_name
from mplc_lib.show.benchmark import benchmark_optimum, benchmark_seed
from mplc_lib.show.experiment import PUBLISH, Experiment, changes, read_rows
from mplc_lib.show.places import RESULTS
from mplc_lib.show.rule_file import read_rules
from mplc_lib.show.scenario import OWN, Scenario, course
from mplc_lib.sweeps import Row
from mplc_lib.sweeps.checkpoints import fingerprint
from mplc_lib.sweeps.seeding import seed_generators
from mplc_lib.verification import verify

# These columns say which run a row is about.
_RUN = ["design", "network", "rule", "update_interval"]
_KEY = [*_RUN, "code"]


def run_once(
    design: str,
    network: int,
    rule: str,
    update_interval: float,
    method: str | Rule,
    own: Scenario | None = None,
) -> Row:
    """The measures of one method on one network, in a row with the name `rule`."""
    problem, optimum = course(design, network, own)
    curve = solve(problem, method, update_interval=update_interval)
    if not (verdict := verify(curve)):
        raise SolverError(str(verdict))
    deaths = np.sort(curve.death_times())
    first = max(optimum)
    optimum_score = sum(2**precision * duration for precision, duration in optimum.items())
    return {
        "design": design,
        "network": network,
        "rule": rule,
        "update_interval": update_interval,
        "seed": own.seed if own else benchmark_seed(design, network),
        "first_precision": first,
        "first_period_ratio": curve.durations.get(first, 0.0) / optimum[first],
        "ratio": curve.score / optimum_score,
        "first_death": deaths[0],
        "half_dead": deaths[(len(deaths) - 1) // 2],
        "lifetime": curve.lifetime,
    }


def code_of(method: str | Rule) -> str:
    """A short fingerprint of a rule's text, so that an edited rule never gets the stored rows."""
    if isinstance(method, str):
        return "built-in"
    try:
        source = inspect.getsource(method)
    except (OSError, TypeError):
        return "unknown"
    # The letter keeps a spreadsheet from reading the digits as a number.
    return "x" + fingerprint(source.strip())[:10]


def _by_name(rules: Sequence[str | Rule]) -> dict[str, str | Rule]:
    """A reader may well start from a copy of one of our rules, and keep its name."""
    named: dict[str, str | Rule] = {}
    for method in rules:
        name = method if isinstance(method, str) else rule_name(method)
        while name in named:
            name = f"your_{name}"
        named[name] = method
    return named


class Race(Experiment):
    """One run of notebooks/race.py. Its parameters are checked before any rule is simulated."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        super().__init__("race", namespace)
        designs, networks = self.parameters["designs"], self.parameters["networks"]
        for design in (design for design in designs if design != OWN):
            benchmark_optimum(design, networks)  # Raises if there is none.
        of_a_scenario = [n for n in changes("race", self.parameters) if n in Scenario._fields]
        if of_a_scenario and OWN not in designs:
            raise InputError(
                f"the parameter {of_a_scenario[0]} describes a design of your own, so it has no "
                f"effect on the frozen networks: add designs=[{OWN}]"
            )
        self._own = Scenario.of(self.parameters).sample(networks) if OWN in designs else []
        self._curves: dict[tuple[str, str], Curve] = {}
        self._named: dict[str, str | Rule] = {}
        self.rules_from_file = read_rules(self.parameters["rule"])
        self._stored = read_rows(RESULTS / "race.csv")

    def rows(self, rules: Sequence[str | Rule]) -> pd.DataFrame:
        """A row for each design, network and rule. Only those that are not stored are computed."""
        named = self._named = _by_name(rules)
        self._curves.clear()
        if self.parameters["versus"] not in named:
            raise InputError(
                f"the parameter versus must be one of the rules {', '.join(named)}, "
                f"and not {self.parameters['versus']!r}"
            )
        wanted = self._runs(named)
        is_stored = wanted.merge(self._stored, how="left", on=_KEY)["ratio"].notna()
        if self.as_published and not is_stored.all() and not os.environ.get(PUBLISH):
            self._differs("This race has a rule that the published one lacks.")
        if self.parameters["recompute"]:
            is_stored[:] = False

        found = [wanted[is_stored].merge(self._stored, on=_KEY)]
        missing = wanted[~is_stored]
        if len(missing):
            runs: list[Any] = missing[_RUN].to_dict("records")
            cases = [self._case(run, named[run["rule"]]) for run in runs]
            found.append(missing.merge(self._sweep("race", run_once, cases), on=_RUN))
        return self._store("race", wanted.merge(pd.concat(f for f in found if len(f)), on=_KEY))

    def newcomers(self, rows: pd.DataFrame) -> list[str]:
        """The names of the rules in `rows` that are not among the book's own."""
        ours = set(self._stored["rule"])
        return [name for name in rows["rule"].unique() if name not in ours]

    def plot_curves(self, rules: Sequence[Rule]) -> None:
        """These rules beside the optimum and the rival, on the first network of each design."""
        self._plot(plots.curves, rules)

    def plot_alive(self, rules: Sequence[Rule]) -> None:
        """As `plot_curves`, for the number of nodes that are alive."""
        self._plot(plots.alive, rules)

    def _plot(self, draw: Callable[..., Axes], rules: Sequence[Rule]) -> None:
        named = {
            name: method
            for name, method in (self._named or _by_name(rules)).items()
            if name == self.parameters["versus"] or method in rules
        }
        designs = self.parameters["designs"]
        with plt.rc_context(IN_A_COLUMN):
            size = COLUMN, 0.7 + 1.4 * len(designs)
            _, panels = plt.subplots(len(designs), figsize=size, squeeze=False)
            for ax, design in zip(panels[:, 0], designs, strict=True):
                shown = {"the optimum": "exact", **named}
                draw({name: self._curve(design, name, shown[name]) for name in shown}, ax)
                ax.yaxis.get_major_locator().set_params(nbins=4)
                if len(designs) > 1:
                    ax.set_ylabel(f"{design}\n{ax.get_ylabel()}")
                if design != designs[0]:
                    ax.legend().remove()

    def _curve(self, design: str, name: str, method: str | Rule) -> Curve:
        """As in the race, a rule has a fresh memory, and the random numbers of its case."""
        if (design, name) not in self._curves:
            interval = self.parameters["update_interval"]
            case = self._case(dict(zip(_RUN, (design, 1, name, interval), strict=True)), method)
            problem, _ = course(design, 1, case["own"])
            seed_generators(case)
            fresh = pickle.loads(cloudpickle.dumps(method))
            interval = None if method == "exact" else interval
            self._curves[design, name] = solve(problem, fresh, update_interval=interval)
        return self._curves[design, name]

    def _case(self, run: dict[str, Any], method: str | Rule) -> dict[str, Any]:
        own = self._own[run["network"] - 1] if run["design"] == OWN else None
        return run | {"method": method, "own": own}

    def _runs(self, named: dict[str, str | Rule]) -> pd.DataFrame:
        codes = {name: code_of(method) for name, method in named.items()}
        runs = [
            (design, network, name, self.parameters["update_interval"], code)
            for design in self.parameters["designs"]
            for network in range(1, self.parameters["networks"] + 1)
            for name, code in codes.items()
        ]
        return pd.DataFrame(runs, columns=_KEY)
