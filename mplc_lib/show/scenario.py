"""The networks of a race: those of the frozen benchmark, or of a reader's own design."""

import json
from functools import lru_cache
from typing import NamedTuple, Self

from mplc_lib.errors import InputError, SolverError
from mplc_lib.files.radio_file import radio_from_dict, radio_to_dict, read_radio
from mplc_lib.methods import solve
from mplc_lib.methods.coverage import find_holes
from mplc_lib.model.levels import Field, grid_levels
from mplc_lib.model.network import random_network
from mplc_lib.model.problem import Problem
from mplc_lib.show.benchmark import benchmark_optimum, benchmark_problem
from mplc_lib.show.experiment import radio_source, usable_seeds
from mplc_lib.show.published import Parameters
from mplc_lib.verification import verify

OWN = "own"


class Scenario(NamedTuple):
    """The race's parameters for the design `own`. `radio` is JSON, so a worker needs no file."""

    nodes: int
    field: tuple[float, ...]
    sink: tuple[float, ...]
    energy: tuple[float, ...]
    radio: str
    precision: int
    min_precision: int
    tolerance: float
    rate: float
    seed: int

    @classmethod
    def of(cls, parameters: Parameters) -> Self:
        given = {name: parameters[name] for name in cls._fields}
        field, sink, energy = (tuple(given[name]) for name in ("field", "sink", "energy"))
        if len(energy) > 2 or not 0 < energy[0] <= energy[-1]:
            raise InputError(
                "the parameter energy must be the joules of every battery, as in 0.5, or those of "
                f"the smallest and the largest, as in [1.5,3.3], and not {list(energy)}"
            )
        if not any(sink):
            sink = (0.0,) * len(field)
        if len(sink) != len(field):
            raise InputError("the parameter sink must have one coordinate for each side of field")
        radio = json.dumps(radio_to_dict(read_radio(radio_source(given["radio"]))))
        return cls(**given | {"field": field, "sink": sink, "energy": energy, "radio": radio})

    def problem(self) -> Problem:
        """The network that `seed` draws."""
        field, radio = Field(self.field), radio_from_dict(json.loads(self.radio))
        energy = self.energy[0], self.energy[-1]
        network = random_network(
            self.nodes, field, radio, seed=self.seed, energy=energy, sink=self.sink
        )
        levels = grid_levels(
            field, self.precision, min_precision=self.min_precision, tolerance=self.tolerance
        )
        return Problem(network, levels, rate=self.rate)

    def sample(self, networks: int) -> list[Self]:
        """A scenario for each network, passing over those with a coverage hole at every level."""

        def has_a_curve(seed: int) -> bool:
            problem = self._replace(seed=seed).problem()
            return len(find_holes(problem)) < len(problem.levels)

        seeds = usable_seeds(self.nodes, self.seed, networks, has_a_curve)
        return [self._replace(seed=seed) for seed in seeds]


@lru_cache(maxsize=1)  # A worker runs the rules on one network after another.
def course(design: str, network: int, own: Scenario | None) -> tuple[Problem, dict[int, float]]:
    """A network of the race, and the lengths of its optimal periods by precision."""
    if own is None:
        return benchmark_problem(design, network), benchmark_optimum(design, network)
    optimum = solve(own.problem())
    if not (verdict := verify(optimum)):
        raise SolverError(str(verdict))
    if not optimum.periods:
        raise InputError(
            "the batteries cannot keep up any level for one time unit: raise energy or lower rate"
        )
    return optimum.problem, optimum.durations
