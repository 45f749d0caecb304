"""The code that the tutorial writes out does what the library's own does."""

from collections import Counter

import pyomo.environ as pyo
import pytest
from pyomo.repn import generate_standard_repn

import mplc_lib as mplc
from mplc_lib import paper_lp
from mplc_lib.show.example import running_example
from tests.chapters import names_defined_by

pytestmark = pytest.mark.slow

DELTAS = [0.1, 0.5, 1]


def chapters_time_on_paths(chapter, delta):
    update = chapter["papers_update"](delta)
    _, logs = chapter["heuristic"](running_example(), update, update_interval=5)
    times = Counter()
    for precision, log in logs.items():
        for step in log:
            for point, path in enumerate(step.paths):
                times[precision, point, path] += step.end - step.start
    return {key: round(time, 6) for key, time in times.items()}


def librarys_time_on_paths(delta):
    curve = mplc.solve(running_example(), "paper-heuristic", delta=delta, update_interval=5)
    return {
        (period.precision, route.point, route.path): round(route.share * period.duration, 6)
        for period in curve.periods
        for route in period.routes
    }


def test_the_librarys_heuristic_chooses_the_same_paths_as_the_chapters():
    """Different choices often last equally long, so the choices themselves are compared.

    A run must match no other δ, which shows that the comparison would notice a different rule.
    """
    chapter = names_defined_by("heuristic", until="def heuristic")
    librarys = {delta: librarys_time_on_paths(delta) for delta in DELTAS}
    for delta in DELTAS:
        chapters = chapters_time_on_paths(chapter, delta)
        assert [other for other in DELTAS if librarys[other] == chapters] == [delta]


def label(part):
    """A row's or variable's name and index, with each node under the library's number for it."""
    numbers = {name: i for i, name in enumerate(["sink", *running_example().network.ids])}
    numbers |= {f"{name}'": f"{i}'" for name, i in numbers.items()}
    index = part.index() if isinstance(part.index(), tuple) else (part.index(),)
    return f"{part.parent_component().name}{[numbers.get(each, each) for each in index]}"


def rows_of(model):
    """Each equation by its label, as its coefficients and constant, up to their sign."""
    rows = {}
    for row in model.component_data_objects(pyo.Constraint):
        form = generate_standard_repn(row.body - row.upper)
        terms = dict(zip(map(label, form.linear_vars), form.linear_coefs, strict=True))
        sign = terms[min(terms)]
        rows[label(row)] = {name: c / sign for name, c in terms.items()}, form.constant / sign
    return rows


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("ttp_lp", {"precision": 1, "earlier": {2: 30}}),
        ("mp_ip", {"earlier": {2: 30}, "precisions": [1]}),
        ("mp_ip", {"earlier": {}, "precisions": [3, 2, 1]}),
    ],
)
def test_a_chapters_model_has_the_librarys_rows_under_the_same_names(name, arguments):
    chapters = names_defined_by(name, until=f"def {name}")[name]
    librarys = getattr(paper_lp, name)
    problem = running_example()
    expected = rows_of(librarys(problem, **arguments))
    assert rows_of(chapters(problem, **arguments)) == expected
    assert rows_of(chapters(problem, *arguments.values())) == expected
    assert rows_of(librarys(problem, *arguments.values())) == expected


def test_the_chapters_whole_curve_is_the_librarys_on_random_lines():
    whole_curve = names_defined_by("mp_ip", until="def whole_curve")["whole_curve"]
    field, radio = mplc.Field(size=20), running_example().network.radio
    levels = mplc.grid_levels(field, precision=4, tolerance=0.3)
    for seed in range(10):
        network = mplc.random_network(
            nodes=12, field=field, radio=radio, energy=(50, 250), seed=seed
        )
        line = mplc.Problem(network=network, levels=levels, rate=1)
        assert whole_curve(line) == pytest.approx(dict(mplc.solve(line).durations), rel=1e-5)
