"""The section "What to do": the plan, the comparison with no plan, and the other options."""

import pytest

import mplc_lib as mplc
from mplc_lib.planning.unplanned import unplanned_life
from tests.output.report.pages import page_of, report_of
from tests.output.report.sites import site, two_pairs, zones


def test_a_level_that_could_last_throughout_is_offered_beside_the_headline(tmp_path):
    _, words = page_of(zones([40] * 4, list("aabb"), zones="all,2,1", last="14y"), tmp_path)
    assert (
        "Or measure 2 zones throughout, for 14 years."
        in words.split("Before you rely on this plan")[0]
    )
    assert "cannot" not in words.split("Who does what")[0]


def test_a_count_of_zones_between_those_asked_for_is_offered_if_it_lasts(tmp_path):
    # Alone, a node lasts 40 / 4 years, and one of two 40 / 2.5. Twelve nodes make six pairs.
    _, words = page_of(zones([40] * 12, [""] * 12, zones="all,1", last="14y"), tmp_path)
    assert "Or measure 6 zones throughout, for 14 years, with zones=[6]." in words
    assert "Batteries 30% larger" not in words and "Batteries 40% larger in 12 nodes" in words


def test_with_no_plan_a_relay_pays_for_those_behind_it_until_they_are_empty():
    radio = mplc.Radio(receive=1, sense=1, power_levels=(mplc.PowerLevel(1, 1),))
    network = mplc.Network([[1], [2]], [40, 10], [0], radio)
    problem = mplc.Problem(network, [mplc.Level(1, [[1]], 0.1)], rate=1)
    # The far node lasts 10 / 2. By then the near one has spent 4 * 5, and 20 J last 10 more.
    assert unplanned_life(problem, 1) == pytest.approx((5, 15))


def options_on(page):
    rows = page.table("options")
    return [(row["Start with"], row["First level lasts"], row["Total lifetime"]) for row in rows]


def test_the_options_with_no_idle_drain_share_out_the_same_joules(tmp_path):
    """A zone costs 3 J a year. The pairs hold 6 + 24 = 30 J and 18 + 42 = 60 J, or 90 J in all.

    Four zones last 6 / 3 = 2 years. That leaves the first pair 18 J, for 6 years of two zones, and
    then the second pair has 30 J, for 10 years of one zone. From the start, two zones would last
    30 / 3 = 10 years and leave 30 J, and one zone would last 90 / 3 = 30 years.
    """
    page = report_of(two_pairs([6, 24, 18, 42], idle=None), tmp_path)
    assert options_on(page) == [
        ("4 zones (this plan)", "2 years", "18 years"),
        ("2 zones", "10 years", "20 years"),
        ("1 zone", "30 years", "30 years"),
    ]
    assert page.headline == (
        "Measure 4 zones for 2 years, then 2 zones for 6 years, then 1 zone for 10 years: "
        "18 years in all."
    )


def test_the_options_in_turns_count_the_idle_drain(tmp_path):
    """A node with E joules that takes over at time t is empty at (E + 3t) / 4.

    With equal batteries of 16 J, the turns end after 4, 7, 9.25 and 10.94 years. Four zones have
    one turn each, two zones have two, and one zone has all four.
    """
    page = report_of(two_pairs([16, 16, 16, 16], turns=True), tmp_path)
    assert options_on(page) == [
        ("4 zones (this plan)", "4 years", "4 years"),
        ("2 zones", "7 years", "7 years"),
        ("1 zone", "10.9 years", "10.9 years"),
    ]


def test_the_options_bars_share_one_scale_of_time(tmp_path):
    """These are the options with no idle drain above, of which the longest lasts 30 years."""
    page = report_of(two_pairs([6, 24, 18, 42], idle=None), tmp_path)
    expected_years = [[0, 2, 2, 8, 8, 18], [0, 10, 10, 20], [0, 30]]
    for edges, expected in zip(page.bars("options"), expected_years, strict=True):
        years = [30 * edge for edge in edges]
        assert years == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("turns", "added"), [(False, "0.2 years"), (True, "1.5 years")])
def test_the_plan_is_credited_only_with_what_it_adds_to_its_first_level(tmp_path, turns, added):
    """With no plan, a dies after 8 / 4 = 2 years, and its zone with b after 28 / 4 = 7 years.

    The pair lasts (8 + 28) / 5 = 7.2 years in steady shares, and (28 + 6) / 4 = 8.5 years in turns.
    """
    page = report_of(two_pairs([8, 28, 18, 58], precision=2, turns=turns), tmp_path)
    assert ", then 1 zone" in page.headline
    assert (
        "2 zones would last 7 years, and the first battery would run out after 2 years. "
        f"The plan adds {added} to that."
    ) in page.words


def test_a_plan_that_gives_up_detail_for_a_required_life_says_so(tmp_path):
    """With no plan, every node is empty after 40 / 4 = 10 years."""
    page = report_of(two_pairs([40, 40, 40, 40], last="14y"), tmp_path)
    assert (
        "4 zones would last 10 years. The plan moves to a coarser level sooner than that, so that "
        "the network lasts the required 14 years."
    ) in page.words


def test_a_coarser_start_is_offered_with_its_whole_lifetime(tmp_path):
    """From two zones, a and b last 36 / 5 = 7.2 years, and c and d spend 36 J in that time too.

    Node d keeps the other 40 J, for 10 years of one zone. No start lives 2% longer than that.
    """
    page = report_of(two_pairs([8, 28, 18, 58]), tmp_path)
    assert "Or start with 2 zones, and the network lasts 17.2 years in all." in page.words


def test_a_skipped_level_is_dated_from_the_end_of_all_the_finer_ones(tmp_path):
    """Four zones last 6 / 3 = 2 years. Each pair then has 18 J, and is empty 6 years later."""
    page = report_of(two_pairs([6, 24, 12, 18], idle=None), tmp_path)
    (reason,) = page.list_under("Why this plan leaves out a level")
    assert reason.startswith("1 zone: after 8 years of finer levels, we found no way")


@pytest.mark.parametrize("clusters", [2, 3, 4, 5])
def test_the_zones_offered_throughout_are_the_most_that_last(tmp_path, clusters):
    """Two nodes that share a zone last 80 / 5 = 16 years, and three last 120 / 6 = 20 years.

    So a life of 17 years needs three nodes in each zone, and the nodes stand in clusters of three.
    """
    x = []
    for cluster in range(clusters):
        x.extend([100 * cluster + 1, 100 * cluster + 2, 100 * cluster + 3])
    nodes = {"x": x, "y": [1] * len(x)}
    problem = site(nodes, energy=40, zones="all,1", no_relay=True, last="17y")
    page = report_of(problem, tmp_path)
    assert f"Or measure {clusters} zones throughout, for 17 years" in page.words
