"""How data/benchmark was made: `python -m companion.site.freeze_benchmark`.

Others' results depend on those files, so they are frozen, and this refuses to overwrite them.
Every number is rounded before anything is solved, so the optima belong to the files as they stand.
"""

import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import mplc_lib as mplc
from companion.studies import design_of, networks_with_a_curve
from companion.tasks import Data, draw, proven_optimum
from mplc_lib.show.benchmark import BENCHMARK, benchmark_problem
from mplc_lib.show.experiment import write_rows
from mplc_lib.show.places import WIDE_FIELD_RADIO

NETWORKS = 30
RATE = 1000.0


class Design(NamedTuple):
    nodes: int
    field: list[float]
    radio: str
    precision: int
    min_precision: int
    tolerance: float

    def draw(self, seed: int) -> mplc.Problem:
        return draw(self._as_in_the_studies(), self.nodes, seed, self.precision)

    def seeds(self) -> list[int]:
        sample = {"seed": 0, "networks": NETWORKS}
        found = networks_with_a_curve(self._as_in_the_studies(), self.nodes, sample, self.precision)
        return [network["seed"] for network in found]

    def _as_in_the_studies(self) -> Data:
        return design_of(self._asdict() | {"rate": RATE})


# One cell each of Tables I and II, and the two fields of the look-ahead study.
DESIGNS = {
    "square": Design(250, [1, 1], "mica2-30m", precision=3, min_precision=1, tolerance=0.3),
    "line": Design(100, [10], "mica2-30m", precision=8, min_precision=4, tolerance=0.1),
    "small-field": Design(110, [10, 10], "micaz-10m", precision=4, min_precision=1, tolerance=0.5),
    "wide-field": Design(
        150, [200, 200], WIDE_FIELD_RADIO, precision=4, min_precision=1, tolerance=0.5
    ),
}


def _on_the_plane(place: Any) -> Data:
    x, y, *_ = np.append(place, 0.0)
    return {"x": x, "y": y}


def _settings(design: Design, problem: mplc.Problem) -> Iterator[Data]:
    size, radio = _on_the_plane(design.field), problem.network.radio
    yield {
        "width": size["x"],
        "height": size["y"],
        "rate": problem.rate,
        "sense": radio.sense,
        "receive": radio.receive,
    }


def _radio(radio: mplc.Radio) -> Iterator[Data]:
    if loss := radio.path_loss:
        yield {"reach": loss.reach, "transmit": loss.electronics, "amplifier": loss.amplifier}
    for level in radio.power_levels:
        yield {"reach": level.reach, "transmit": level.transmit, "amplifier": 0.0}


def _points(problem: mplc.Problem) -> Iterator[Data]:
    for level in problem.levels:
        for place, radius in zip(level.points, level.radius, strict=True):
            yield {"precision": level.precision, **_on_the_plane(place), "radius": radius}


def _nodes(design: Design, seeds: list[int]) -> Iterator[Data]:
    for number, seed in enumerate(seeds, 1):
        network = design.draw(seed).network
        for node, place, energy in zip(network.ids, network.positions, network.energy, strict=True):
            yield {"network": number, "id": node, **_on_the_plane(place), "energy": energy}


def _optima(name: str, seeds: list[int]) -> Iterator[Data]:
    for number, seed in enumerate(seeds, 1):
        optimum = proven_optimum(benchmark_problem(name, number))
        for precision, duration in optimum.durations.items():
            yield {"network": number, "seed": seed, "precision": precision, "duration": duration}


def _write(file: str, rows_by_design: dict[str, Iterator[Data]]) -> None:
    rows = [{"design": name} | row for name, each in rows_by_design.items() for row in each]
    write_rows(pd.DataFrame(rows), BENCHMARK / f"{file}.csv")


def main() -> None:
    if BENCHMARK.exists():
        sys.exit("data/benchmark is frozen. To check how it was made, move it aside first.")
    seeds = {name: design.seeds() for name, design in DESIGNS.items()}
    examples = {name: design.draw(seed=0) for name, design in DESIGNS.items()}
    _write("designs", {name: _settings(DESIGNS[name], examples[name]) for name in DESIGNS})
    _write("radios", {name: _radio(examples[name].network.radio) for name in DESIGNS})
    _write("points", {name: _points(examples[name]) for name in DESIGNS})
    _write("nodes", {name: _nodes(DESIGNS[name], seeds[name]) for name in DESIGNS})
    _write("optima", {name: _optima(name, seeds[name]) for name in DESIGNS})


if __name__ == "__main__":
    main()
