"""Time routing rules that are written in Python beside the compiled heuristic."""

from functools import partial

import mplc_lib as mplc
from benchmarks.record import save_record
from benchmarks.speed import timed
from mplc_lib.model.extensions import Rule
from mplc_lib.show.benchmark import benchmark_problem
from mplc_lib.show.published import published
from testbed.rules import flow_augmentation, paper_heuristic

_NETWORKS = 10


METHODS: dict[str, str | Rule] = {
    "compiled": "paper-heuristic",
    "paper_heuristic": paper_heuristic,
    "flow_augmentation": flow_augmentation,
}


def solve_all(problems: list[mplc.Problem], method: str | Rule) -> None:
    for problem in problems:
        mplc.solve(problem, method)


def main() -> None:
    rows = []
    for design in published("race")["designs"]:
        problems = [benchmark_problem(design, number + 1) for number in range(_NETWORKS)]
        row = {"design": design}
        for name, method in METHODS.items():
            solve_all(problems[:1], method)  # Loads the compiled loops.
            seconds, _ = timed(partial(solve_all, problems, method))
            row[name] = seconds / _NETWORKS
        print(row, flush=True)
        rows.append(row)
    save_record("rules", {"seconds": rows})


if __name__ == "__main__":
    main()
