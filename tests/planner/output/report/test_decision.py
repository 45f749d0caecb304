"""The section "What to do": the plan, the comparison with no plan, and the other options."""

import pytest

import mplc_planner as mplc
from mplc_planner.planning.unplanned import unplanned_life
from tests.planner.output.report.pages import report_of
from tests.planner.output.report.sites import site, two_pairs, zones


def options_on(page):
    return {row["Option"]: row["What you get"] for row in page.table("options")}


def coarser_options_on(page):
    return {name: gain for name, gain in options_on(page).items() if not name.startswith("Send")}


def test_a_level_that_lasts_throughout_is_offered_and_a_coarser_one_is_not(tmp_path):
    """Alone a node lasts 40 / 4 = 10 years, and a pair lasts 80 / 5 = 16."""
    page = report_of(two_pairs([40] * 4, last="14y"), tmp_path)
    options = coarser_options_on(page)
    assert list(options) == ["This plan", "Keep 2 zones throughout precision=2"]
    assert options["Keep 2 zones throughout precision=2"] == "2 zones for 14 years"


def test_a_count_of_zones_between_those_asked_for_is_offered_if_it_lasts(tmp_path):
    # Alone, a node lasts 40 / 4 years, and one of two 40 / 2.5. Twelve nodes make six pairs.
    page = report_of(zones([40] * 12, [""] * 12, zones="all,1", last="14y"), tmp_path)
    options = coarser_options_on(page)
    assert list(options) == ["This plan", "Use 6 zones throughout zones=[6]"]
    assert "6 zones for up to 16 years" in options.values()
    assert "Batteries 40% larger (56 J) in 12 nodes" in page.words


@pytest.mark.parametrize(("required", "most", "lasts"), [("14y", 6, 16), ("9y", 12, 10)])
def test_time_to_spare_is_offered_as_a_finer_map(tmp_path, required, most, lasts):
    """A zone of n nodes lasts 40 n / (n + 3) years: 10 for one, 16 for two and 26.7 for six."""
    page = report_of(zones([40] * 12, [""] * 12, zones="2,1", last=required), tmp_path)
    years = required.removesuffix("y")
    assert coarser_options_on(page) == {
        "This plan": f"2 zones for {years} years, or up to 26.7 years",
        f"Use {most} zones throughout zones=[{most}]": f"{most} zones for up to {lasts} years",
    }
    assert "leaves out a level" not in page.words


def test_a_planners_own_zones_are_not_regrouped(tmp_path):
    page = report_of(zones([40] * 4, list("aabb"), last="5y"), tmp_path)
    assert list(coarser_options_on(page)) == ["This plan"]


@pytest.mark.parametrize(
    ("traffic", "flags"),
    [
        ({}, ['every="730d"', 'every="1460d"']),
        ({"every": None, "rate": 2, "time_unit": "2y"}, ["rate=1.0", "rate=0.5"]),
    ],
)
def test_sending_less_often_gains_what_the_page_says(tmp_path, traffic, flags):
    """A node of 70 J that reports every n years lasts 70 / (1 + 3 / n): 17.5, 28 and 40 years."""
    page = report_of(zones([70], ["a"], **traffic), tmp_path)
    assert options_on(page) == {
        "This plan": "1 zone for 17.5 years",
        f"Send every 2 years, not every 365 days {flags[0]}": "1 zone for 28 years",
        f"Send every 4 years, not every 365 days {flags[1]}": "1 zone for 40 years",
    }


def test_no_longer_interval_is_offered_once_one_keeps_the_finest_map(tmp_path):
    """At one reading in two years, each node lasts 40 / 2.5 = 16 years."""
    options = options_on(report_of(two_pairs([40] * 4, last="14y"), tmp_path))
    less_often = {name: gain for name, gain in options.items() if name.startswith("Send")}
    assert less_often == {
        'Send every 2 years, not every 365 days every="730d"': "4 zones for 14 years"
    }


def test_sending_less_often_is_left_out_if_idling_takes_nearly_everything(tmp_path):
    """The readings take 3 J a year, and idling takes 3,154 J."""
    page = report_of(zones([40_000], ["a"], idle="100uW"), tmp_path)
    assert "Your options" not in page.words


def test_with_no_plan_a_relay_pays_for_those_behind_it_until_they_are_empty():
    radio = mplc.Radio(receive=1, sense=1, power_levels=(mplc.PowerLevel(1, 1),))
    network = mplc.Network([[1], [2]], [40, 10], [0], radio)
    problem = mplc.Problem(network, [mplc.Level(1, [[1]], 0.1)], rate=1)
    # The far node lasts 10 / 2. By then the near one has spent 4 * 5, and 20 J last 10 more.
    assert unplanned_life(problem, 1)[:2] == pytest.approx((5, 15))


def test_the_options_with_no_idle_drain_share_out_the_same_joules(tmp_path):
    """A zone costs 3 J a year. The pairs hold 6 + 24 = 30 J and 18 + 42 = 60 J, or 90 J in all.

    Four zones last 6 / 3 = 2 years. That leaves the first pair 18 J, for 6 years of two zones, and
    then the second pair has 30 J, for 10 years of one zone. From the start, two zones would last
    30 / 3 = 10 years and leave 30 J, and one zone would last 90 / 3 = 30 years.
    """
    page = report_of(two_pairs([6, 24, 18, 42], idle=0), tmp_path)
    assert coarser_options_on(page) == {
        "This plan": "4 zones for 2 years, and 18 years in all",
        "Start with 2 zones precision=2": "2 zones for 10 years, and 20 years in all",
        "Keep 1 zone throughout precision=1": "1 zone for 30 years",
    }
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
    assert coarser_options_on(page) == {
        "This plan": "4 zones for 4 years",
        "Keep 2 zones throughout precision=2": "2 zones for 7 years",
        "Keep 1 zone throughout precision=1": "1 zone for 10.9 years",
    }


def test_the_options_bars_share_one_scale_of_time(tmp_path):
    """These are the options with no idle drain above. With no drain, sending a half or a quarter as
    often makes every period twice or four times as long, so the longest option lasts 72 years.
    """
    page = report_of(two_pairs([6, 24, 18, 42], idle=0), tmp_path)
    expected_years = [[0, 2, 2, 8, 8, 18], [0, 10, 10, 20], [0, 30]]
    expected_years += [[0, 4, 4, 16, 16, 36], [0, 8, 8, 32, 32, 72]]
    for edges, expected in zip(page.bars("options"), expected_years, strict=True):
        years = [72 * edge for edge in edges]
        assert years == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(("turns", "added"), [(False, "0.2 years"), (True, "1.5 years")])
def test_the_plan_is_credited_only_with_what_it_adds_to_its_first_level(tmp_path, turns, added):
    """With no plan, a dies after 8 / 4 = 2 years, and its zone with b after 28 / 4 = 7 years.

    The pair lasts (8 + 28) / 5 = 7.2 years in steady shares, and (28 + 6) / 4 = 8.5 years in turns.
    """
    page = report_of(two_pairs([8, 28, 18, 58], precision=2, turns=turns), tmp_path)
    assert ", then 1 zone" in page.headline
    assert (
        "2 zones would last 7 years, and the first battery would run out after 2 years. "
        f"The plan adds {added} at 2 zones."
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

    Node d keeps the other 40 J, for 10 years of one zone.
    """
    page = report_of(two_pairs([8, 28, 18, 58]), tmp_path)
    offer = options_on(page)["Start with 2 zones precision=2"]
    assert offer == "2 zones for 7.2 years, and 17.2 years in all"


def test_a_skipped_level_is_dated_from_the_end_of_all_the_finer_ones(tmp_path):
    """Four zones last 6 / 3 = 2 years. Each pair then has 18 J, and is empty 6 years later."""
    page = report_of(two_pairs([6, 24, 12, 18], idle=0), tmp_path)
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
    assert f"{clusters} zones for up to 20 years" in options_on(page).values()


@pytest.mark.parametrize(("required", "needs_a_plan"), [("4y", False), ("4.5y", True)])
def test_a_site_that_needs_no_plan_is_given_none(tmp_path, required, needs_a_plan):
    """If both nodes report all the time, the zone lasts 16 / 4 = 4 years."""
    page = report_of(zones([8, 16], list("aa"), turns=True, last=required), tmp_path)
    assert ("You therefore need no plan and no visits" in page.words) != needs_a_plan
    assert ("Who does what" in page.words) == bool(page.visits()) == needs_a_plan
