"""A problem lists nominal batteries, and every call allows for the board exactly once."""

import pytest

import mplc_planner as mplc
from mplc_lib import paper_lp
from mplc_lib.show.places import ROOT
from mplc_planner.model.cells import with_nominal_batteries

YEAR = 365 * 86_400
SITE = {"zones": "all", "sink": 0, "every": "15min", "packet_size": "20B"}


@pytest.fixture
def site(tmp_path):
    """Two nodes with 10 and 20 kJ on their labels, on a board with these further settings."""

    def site(*settings, **options):
        board = tmp_path / "board.toml"
        board.write_text("\n".join(['base = "802.15.4"', *settings]))
        nodes = {"x": [5, 10], "joules": [10_000, 20_000]}
        return mplc.read_problem(nodes, radio=board, **SITE | options)

    return site


@pytest.fixture
def leaky(site):
    return site('usable = "80%"', 'self_discharge = "3%/y"', idle="50uW")


def test_the_problem_has_the_labels_and_the_curve_has_what_can_be_used(leaky):
    assert leaky.network.energy.tolist() == [10_000, 20_000]
    assert leaky.network.idle == pytest.approx([50e-6, 50e-6])
    solved = mplc.solve(leaky).problem.network
    assert solved.energy.tolist() == [8_000, 16_000]
    assert solved.idle == pytest.approx([50e-6 + 300 / YEAR, 50e-6 + 600 / YEAR])


def test_a_larger_battery_also_loses_more_by_itself(leaky):
    doubled = mplc.solve(leaky.with_energy({"n1": 20_000})).problem.network
    assert doubled.energy[0] == 16_000
    assert doubled.idle[0] == pytest.approx(50e-6 + 600 / YEAR)


def test_the_labels_can_be_recovered_from_a_saved_result(leaky, tmp_path):
    curve = mplc.solve(leaky)
    mplc.save(curve, tmp_path / "result.json")
    loaded = mplc.load(tmp_path / "result.json")
    assert mplc.verify(loaded)
    assert mplc.solve(loaded.problem).lifetime == curve.lifetime
    nominal = with_nominal_batteries(loaded.problem).network
    assert nominal.energy == pytest.approx([10_000, 20_000])
    assert nominal.idle == pytest.approx([50e-6, 50e-6])


def test_a_result_that_was_stored_without_its_labels_is_not_reduced_again():
    stored = mplc.load(ROOT / "tests" / "saved" / "format3_usable_share.json")
    joules_in_1200_mah = 1.2 * 3600 * 3
    assert stored.problem.network.energy[0] == pytest.approx(0.8 * joules_in_1200_mah)
    assert mplc.verify(stored)
    assert mplc.solve(stored.problem).lifetime == pytest.approx(stored.lifetime)


def test_replanning_half_way_leaves_the_other_half(leaky):
    curve = mplc.solve(leaky)
    half = curve.lifetime / 2
    rest = mplc.replan(leaky, 2, curve.remaining_energy(half))
    assert rest.lifetime == pytest.approx(half, rel=1e-5)


def test_extra_energy_is_counted_as_it_is_bought(site):
    """With half of each battery usable, everything lasts half as long, and gains half as much."""
    whole = site('usable = "100%"', idle="0W")
    half = site('usable = "50%"', idle="0W")

    ranked_whole = mplc.rank_batteries(whole, joules=100)
    ranked_half = mplc.rank_batteries(half, joules=100)
    assert ranked_half["energy"].tolist() == [10_000]
    assert ranked_half["gain"][0] == pytest.approx(ranked_whole["gain"][0] / 2)
    assert ranked_half["gain"][0] == pytest.approx(100 * ranked_half["price"][0])

    placement = mplc.place_energy(half, 14_000)
    assert placement.extra == pytest.approx({"n1": 12_000, "n2": 2_000})
    assert placement.after == pytest.approx(placement.promised)
    assert placement.after == pytest.approx(mplc.place_energy(whole, 14_000).after / 2)


def test_self_discharge_is_an_idle_drain_to_the_calls_that_cannot_take_one(site):
    problem = site('self_discharge = "3%/y"', idle="0W")
    for call, arguments in [
        (mplc.rank_batteries, []),
        (mplc.place_energy, [1]),
    ]:
        with pytest.raises(mplc.InputError, match=f"{call.__name__} cannot handle idle drain"):
            call(problem, *arguments)


def test_the_papers_model_uses_only_the_usable_share(site):
    problem = site('usable = "50%"', idle="0W")
    lifetime = mplc.solve(problem, "paper-lp").lifetime
    assert lifetime == pytest.approx(mplc.solve(problem).lifetime, rel=1e-5)
    with pytest.raises(mplc.InputError, match=r"real hardware.*mplc_planner\.solve"):
        paper_lp.ttp_lp(problem, 2)


@pytest.mark.usefixtures("ideal_cells")
def test_extra_energy_is_not_placed_for_relays_that_lorawan_would_never_use():
    radio = mplc.read_radio("lorawan", packet_size=160)
    far = 0.99 * radio.reach
    network = mplc.Network([far - 1, far], [1e4, 10], 0, radio, idle=0, relays=True)
    problem = mplc.Problem(network, [mplc.Level(1, [far], 0)], rate=1, packet_size=160)
    placed = mplc.place_energy(problem, budget=10)
    assert placed.promised == pytest.approx(placed.after) == pytest.approx(2 * placed.before)
