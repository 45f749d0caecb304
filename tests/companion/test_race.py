"""The race, a reader's file of rules, and the statistics that compare rules."""

import ast
import re
import runpy
import sys

import jupytext
import pandas as pd
import pytest
from scipy import stats

import mplc_lib as mplc
from companion import run
from companion.experiment import stored_rows
from mplc_lib.show import race, standings
from mplc_lib.show.benchmark import benchmark_problem
from mplc_lib.show.places import NOTEBOOKS, ROOT
from mplc_lib.show.race import Race, code_of, run_once
from mplc_lib.show.rule_file import read_rule
from tests.curves import Log

MEASURES = ["first_period_ratio", "ratio"]
STORED = stored_rows("race")


@pytest.fixture(scope="module")
def chapters_file(tmp_path_factory):
    """The chapter's functions, as a reader would copy them into a file."""
    functions = ["import numpy as np"]
    for cell in jupytext.read(NOTEBOOKS / "race.py").cells:
        if cell.cell_type == "code":
            for statement in ast.parse(cell.source).body:
                if isinstance(statement, ast.FunctionDef):
                    functions.append(ast.get_source_segment(cell.source, statement))
    path = tmp_path_factory.mktemp("chapter") / "chapter.py"
    path.write_text("\n\n".join(functions) + "\n", "utf-8")
    return path


@pytest.fixture(scope="module")
def rules(chapters_file):
    defined = runpy.run_path(str(chapters_file)) | {"lookahead": "lookahead"}
    return {name: defined[name] for name in STORED["rule"].unique()}


@pytest.fixture(autouse=True)
def own_import_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))


def small_race(folder, **settings):
    return Race({"designs": ["line"], "networks": 2, "output": str(folder), **settings})


@pytest.fixture
def computed(monkeypatch):
    """The names of the rules that a race runs. It runs them in this process."""
    names = set()

    def sweep_here(self, name, task, cases):
        names.update(case["rule"] for case in cases)
        return pd.DataFrame([task(**case) for case in cases])

    monkeypatch.setattr(race.Race, "_sweep", sweep_here)
    return names


def test_the_stored_rows_are_those_of_the_chapters_rules(rules):
    assert len(STORED) == 4 * 30 * 6
    assert STORED["code"].tolist() == [code_of(rules[name]) for name in STORED["rule"]]
    assert STORED["first_period_ratio"].max() < 1 + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("design", STORED["design"].unique())
def test_a_sample_of_the_stored_rows_is_recomputed(rules, design):
    for row in STORED.query("design == @design and network == 7").itertuples():
        fresh = run_once(design, 7, row.rule, row.update_interval, rules[row.rule])
        for column in (*MEASURES, *standings.DEATHS, "lifetime"):
            stored = getattr(row, column)
            assert fresh[column] == pytest.approx(stored, rel=1e-3, nan_ok=True)


def test_look_ahead_is_near_the_optimum_on_every_design():
    large = stored_rows("large_fields").query("method == 'lookahead'")
    for measure in MEASURES:
        assert standings.means(STORED, measure).loc["lookahead"].min() > 0.98
        assert large[measure].mean() > 0.98


def test_a_race_on_a_readers_scenario_agrees_with_the_rules_own_log(computed, tmp_path):
    scenario = {"nodes": 41, "sink": [50, -75], "energy": 0.5, "radio": "two-slope", "rate": 4000}
    settings = {"designs": ["own"], "networks": 1, "precision": 2, "seed": 3, "versus": "Log"}
    log = Log()
    (row,) = small_race(tmp_path, **scenario, **settings).rows([log]).itertuples()
    field, radio = mplc.Field((100, 100)), mplc.read_radio("two-slope")
    network = mplc.random_network(
        41, field, radio, seed=row.seed, energy=(0.5, 0.5), sink=(50, -75)
    )
    optimum = mplc.solve(
        mplc.Problem(network, mplc.grid_levels(field, 2, tolerance=0.5), rate=4000)
    )
    rules_own = mplc.solve(optimum.problem, Log())
    assert row.ratio == pytest.approx(rules_own.score / optimum.score, rel=1e-6)
    for dead, stated in ((1, row.first_death), (21, row.half_dead)):
        seen = next(time for time, energy in log.seen if (energy == 0).sum() >= dead)
        assert stated == pytest.approx(seen, rel=1e-6)


def test_a_mean_death_needs_that_death_in_every_network():
    rows = STORED.query("rule == 'lookahead' and design == 'wide-field'").copy()
    assert standings.deaths_table(rows, "half_dead").iloc[0, 0] == rows["half_dead"].mean()
    rows.loc[rows["network"] == 1, "half_dead"] = None
    assert standings.deaths_table(rows, "half_dead").isna().all(axis=None)


def test_a_row_holds_the_papers_two_measures():
    problem = benchmark_problem("line", 2)
    optimum, online = mplc.solve(problem), mplc.solve(problem, "paper-heuristic")
    (row,) = STORED.query(
        "design == 'line' and network == 2 and rule == 'paper_heuristic'"
    ).itertuples()
    first_period_ratio = online.periods[0].duration / optimum.periods[0].duration
    assert row.first_period_ratio == pytest.approx(first_period_ratio, rel=1e-5)
    assert row.ratio == pytest.approx(online.score / optimum.score, rel=1e-5)


def test_a_race_of_stored_rules_runs_none_and_still_makes_its_folder(rules, computed, tmp_path):
    small_race(tmp_path / "new").rows(list(rules.values()))
    assert not computed
    assert len(pd.read_csv(tmp_path / "new" / "race.csv")) == 2 * 6


def test_only_an_added_or_edited_rule_is_run(rules, computed, tmp_path):
    def flow_augmentation(state):
        return (state.initial_energy / state.energy) ** 2

    rows = small_race(tmp_path).rows([rules["paper_heuristic"], flow_augmentation, "lookahead"])
    assert computed == {"flow_augmentation"}
    both = rows.merge(STORED, on=["design", "network", "rule"], validate="one_to_one")
    is_as_stored = both["ratio_x"] == both["ratio_y"]
    assert is_as_stored.tolist() == [True, False, True] * 2


@pytest.mark.parametrize("setting", [{"update_interval": 50}, {"recompute": True}])
def test_stored_rows_are_not_used_for_another_interval_or_against_the_readers_wish(
    rules, computed, tmp_path, setting
):
    small_race(tmp_path, **setting).rows([rules["paper_heuristic"], "lookahead"])
    assert computed == {"paper_heuristic", "lookahead"}


def test_a_readers_rule_never_replaces_ours_of_the_same_name(rules, computed, tmp_path):
    def paper_heuristic(state):
        return 1 / state.energy

    rows = small_race(tmp_path).rows([rules["paper_heuristic"], paper_heuristic])
    assert rows["rule"].unique().tolist() == ["paper_heuristic", "your_paper_heuristic"]


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ({"networks": 31}, "networks 1 to 30"),
        ({"designs": ["ring"]}, "no design 'ring'"),
        ({"sink": [5, 5]}, r"no effect on the frozen networks: add designs=\[own\]"),
        ({"designs": ["own"], "sink": [5]}, "one coordinate for each side"),
        ({"designs": ["own"], "energy": [2, 1]}, "the smallest and the largest"),
        ({"versus": "nobody"}, "versus must be one of the rules lookahead"),
    ],
)
def test_a_bad_parameter_is_named_before_anything_runs(computed, tmp_path, setting, complaint):
    with pytest.raises(mplc.InputError, match=complaint):
        small_race(tmp_path, **setting).rows(["lookahead"])
    assert not computed


@pytest.mark.parametrize(
    ("text", "name", "complaint"),
    [
        ("def a(state): ...", "", "as in my_rules.py:my_rule"),
        ("def a(state): ...", ":b", "has no function b. Its functions are: a"),
        ("def a(state): ...", ":a,other.py:b", "must name one file"),
        ("def a(state): ...", ":a,b", "has no function b"),
        ("a = b = lambda state: 1", ":a,b", "one rule at a time"),
        ("a = 1".encode("utf-16-le").decode(), ":a", "save it as UTF-8"),
        ("b = 3", ":b", "Its functions are: none"),
        ("def a(state)\n", ":a", "(?s)could not be run.*line 1.*SyntaxError"),
        ("x = 1\nimport nowhere", ":a", "(?s)line 2.*No module named 'nowhere'"),
        ("log = open(__file__, 'a')\na = lambda state: log", ":a", "open that file inside"),
        ("raise SystemExit", ":a", "could not be run"),
        (None, ":a", "there is no file"),
    ],
)
def test_a_mistake_in_naming_or_writing_the_file_is_explained(tmp_path, text, name, complaint):
    path = tmp_path / "mine.py"
    if text is not None:
        path.write_text(text)
    with pytest.raises(mplc.InputError, match=complaint) as caught:
        read_rule(f"{path}{name}")
    assert "runpy" not in str(caught.value)


@pytest.mark.slow
def test_a_rule_may_import_its_neighbours_and_gets_a_fresh_memory_for_each_network(tmp_path):
    (tmp_path / "my_helpers.py").write_text("def invert(energy):\n    return 1 / energy\n")
    (tmp_path / "mine.py").write_text(
        "import my_helpers\n"
        "times = []\n"
        "def mine(state):\n"
        "    assert (state.time == 0) == (not times)\n"
        "    times.append(state.time)\n"
        "    return my_helpers.invert(state.energy)\n"
    )
    rule = read_rule(f"{tmp_path / 'mine.py'}:mine")
    contest = small_race(tmp_path, versus="mine", workers=1)
    for _ in range(2):
        contest.plot_curves([rule])
    rows = contest.rows([rule])
    assert contest.newcomers(rows) == ["mine"]
    same = STORED.query("design == 'line' and network <= 2 and rule == 'one_over_battery'")
    assert rows[MEASURES].to_numpy() == pytest.approx(same[MEASURES].to_numpy())


@pytest.mark.slow
def test_variants_of_one_function_race_under_the_names_that_were_typed(tmp_path):
    (tmp_path / "mine.py").write_text(
        "def with_power(power):\n"
        "    return lambda state: state.energy**-power\n"
        "gentle, sharp = with_power(1), with_power(10)\n"
    )
    rule = f"{tmp_path / 'mine.py'}:gentle,sharp"
    contest = small_race(tmp_path, rule=rule, versus="gentle", workers=1)
    first = standings.means(contest.rows(contest.rules_from_file), "first_period_ratio")["line"]
    assert list(first.index) == ["gentle", "sharp"]
    assert first["gentle"] < first["sharp"]


def test_a_lead_has_the_interval_of_a_paired_t_test():
    shares = STORED.query("design == 'wide-field'").pivot_table("ratio", "network", "rule")
    test = stats.ttest_rel(100 * shares["lookahead"], 100 * shares["paper_heuristic"])
    low, high = test.confidence_interval()
    shuffled = STORED.sample(frac=1, random_state=0)
    lead = standings.differences(shuffled, "ratio", "paper_heuristic")["wide-field", "lookahead"]
    assert (lead.mean - lead.margin, lead.mean + lead.margin) == pytest.approx((low, high))
    table = standings.differences_table(STORED, "ratio", "paper_heuristic")
    shown = table.loc["`lookahead`", "wide-field"]
    assert shown.split() == [f"{(low + high) / 2:+.1f}", "±", f"{(high - low) / 2:.1f}"]


def test_the_plot_puts_each_lead_beside_its_rule():
    figure = standings.plot_differences(STORED, "paper_heuristic")
    (ax,) = (ax for ax in figure.axes if ax.get_title("left") == "wide-field: first period")
    dots = [bar.lines[0].get_xydata()[0] for bar in ax.containers]
    names = [label.get_text() for label in ax.get_yticklabels()]
    drawn = {names[int(place)]: lead for lead, place in dots}
    means = 100 * standings.means(STORED, "first_period_ratio")["wide-field"]
    assert drawn == pytest.approx(dict(means.drop("paper_heuristic") - means["paper_heuristic"]))


def test_one_network_gives_a_lead_but_no_interval():
    table = standings.differences_table(STORED.query("network == 1"), "ratio", "paper_heuristic")
    assert all(re.fullmatch(r"[+-]\d+\.\d", lead) for lead in table.to_numpy().flat)


def test_the_readmes_table_is_the_races():
    readme = (ROOT / "README.md").read_text("utf-8")
    first, score = (standings.means(STORED, measure) for measure in MEASURES)
    designs = ["line", "small-field", "wide-field"]
    assert score[designs].idxmax().tolist() == ["lookahead"] * 3
    for label, rule in {
        "The paper's heuristic": "paper_heuristic",
        "Flow augmentation": "flow_augmentation",
        "Our look-ahead": "lookahead",
    }.items():
        cells = [f"{first[design][rule]:.1%}" for design in designs]
        assert f"| {label} | {' | '.join(cells)} |" in readme.replace("**", "")


def test_a_parameter_that_is_given_twice_earns_a_warning(capsys):
    assert run.main(["race", "networks=2", "networks=many"]) == 2
    assert "networks is given twice, and only networks=many counts" in capsys.readouterr().err


@pytest.mark.extended
def test_one_command_adds_a_readers_rule_to_the_table_and_the_files(tmp_path, capsys):
    (tmp_path / "mine.py").write_text("def __mine__(state):\n    return 1 / state.energy\n")
    settings = [f"rule={tmp_path / 'mine.py'}:__mine__", "networks=3", f"output={tmp_path}"]
    assert run.main(["race", *settings]) == 0
    table = pd.read_csv(tmp_path / "race-table-1.csv", index_col="rule")
    expected = standings.means(STORED.query("network <= 3"), "first_period_ratio")
    assert dict(table.loc["__mine__"]) == pytest.approx(
        dict(expected.loc["one_over_battery"]), abs=5e-4
    )
    assert re.search(r"^__mine__ +100\.0%", capsys.readouterr().out, re.MULTILINE)
    assert r"\texttt{\_\_mine\_\_}" in (tmp_path / "race-table-1.tex").read_text("utf-8")
    pdf = (tmp_path / "race-figure-1.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf and b"/Subtype /Image" not in pdf
    boxes = [re.search(rb"MediaBox \[(.*?)\]", f.read_bytes()) for f in tmp_path.glob("*.pdf")]
    inches = [[float(points) / 72 for points in box[1].split()[2:]] for box in boxes]
    assert len(inches) == 3 and all(wide <= 3.5 and tall < 8.5 for wide, tall in inches)
    assert "application/pdf" not in (tmp_path / "race.ipynb").read_text("utf-8")


@pytest.mark.extended
def test_the_command_shows_the_line_on_which_a_rule_crashed(tmp_path, capsys):
    (tmp_path / "mine.py").write_text("def mine(state):\n    return 1 / state.enrgy\n")
    settings = [f"rule={tmp_path / 'mine.py'}:mine", "networks=1", f"output={tmp_path}"]
    assert run.main(["race", *settings]) == 2
    printed = capsys.readouterr().err
    assert "mine.py:2" in printed and "return 1 / state.enrgy" in printed
    assert "in the rule mine, at time 0" in printed


@pytest.mark.extended
@pytest.mark.parametrize("name", ["table1", "table2"])
def test_the_papers_tables_score_a_readers_rule_as_they_score_the_heuristic(
    name, chapters_file, tmp_path
):
    for rule, agrees in {"paper_heuristic": True, "minimum_energy": False}.items():
        settings = [f"rule={chapters_file}:{rule}", "networks=3", f"output={tmp_path}"]
        assert run.main([name, *settings]) == 0
        rows = pd.read_csv(tmp_path / f"{name}.csv")
        own = rows[["rule_first_period_ratio", "rule_ratio"]].to_numpy()
        assert (own == pytest.approx(rows[MEASURES].to_numpy(), rel=1e-5)) == agrees
        cells = rows.groupby(["nodes", "precision"])[["rule_ratio", "ratio"]].mean()
        shares, leads = (pd.read_csv(tmp_path / f"{name}-table-{n}.csv") for n in (2, 3))
        assert shares["mean"].tolist() == pytest.approx(cells["rule_ratio"].tolist(), abs=6e-4)
        lead = 100 * (cells["rule_ratio"] - cells["ratio"])
        assert leads["score"].tolist() == pytest.approx(lead.tolist(), abs=0.06)
