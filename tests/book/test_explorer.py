"""The page's solver is held to the library, and every control is used."""

import math
import re
import shlex
from itertools import combinations, count, islice

import numpy as np
import pytest
from playwright.sync_api import expect

import mplc_lib as mplc
from companion.site.presets import presets, problem_of, random_scene
from mplc_lib.show.example import running_example
from testbed.browser import SITE

pytestmark = pytest.mark.slow

SOLVE = """async (scenes) => {
  const solvers = ["exact", "heuristic"].map((method) => new MPLC_LIVE.Solver(method));
  const answers = [];
  for (const scene of scenes) answers.push(await Promise.all(solvers.map((s) => s.solve(scene))));
  return answers.map((pair) => pair.map((a) => a.periods?.map((p) => [p.precision, p.duration])));
}"""


def seeded_scene(seed):
    random = np.random.default_rng(seed)
    on_line = seed % 2
    return random_scene(
        int(random.choice([8, 20, 30, 60, 100])),
        [10] if on_line else [10, 8],
        seed,
        radio=["mica2", "mica2", "micaz"][seed % 3],
        reach=float(random.choice([4, 7, 10, 15, 30])),
        precision=int(random.integers(2, 9 if on_line else 5)),
        tolerance=float(random.choice([0.1, 0.3] if on_line else [0.3, 0.5, 0.7])),
        delta=float(random.choice([0, 0.1, 0.1, 0.5])),
        sink=[5, 0] if seed % 5 == 0 else [0, 0],
    )


def has_a_curve(scene):
    problem = problem_of(scene)
    return len(mplc.find_holes(problem)) < len(problem.levels)


def differences(periods, curve):
    """The first period's relative error, and the largest later one as a part of the life."""
    ours, firm = dict(periods), []
    for level in curve.problem.levels:
        if any(p.fragile and p.precision >= level.precision for p in curve.periods):
            break
        firm.append(abs(ours.get(level.precision, 0) - curve.durations.get(level.precision, 0)))
    first = curve.periods[0]
    return abs(ours[first.precision] / first.duration - 1), max(firm) / curve.lifetime


@pytest.mark.extended
def test_both_methods_agree_with_the_library_on_200_networks(visit):
    scenes = list(islice(filter(has_a_curve, map(seeded_scene, count())), 200))
    answers = visit("book/explorer").evaluate(SOLVE, scenes)
    refused = [at for at, pair in enumerate(answers) if None in pair]
    errors = {"exact": [], "paper-heuristic": []}
    for scene, pair in zip(scenes, answers, strict=True):
        options = [{}, {"delta": scene["delta"]}]
        for method, periods, given in zip(errors, pair, options, strict=True):
            if periods is not None:
                curve = mplc.solve(problem_of(scene), method, **given)
                errors[method].append(differences(periods, curve))
    assert len(refused) <= 2
    for method, each in errors.items():
        assert (np.max(each, axis=0) <= (1e-6, 1e-4)).all(), method


def test_each_example_shows_its_lesson():
    six, start, relays, myopia = (problem_of(each["scene"]) for each in presets().values())
    assert six == running_example().starting_at(2)
    richer = mplc.solve(six.with_energy({"D": 100}))
    assert set(mplc.bottlenecks(richer).query("precision == 2")["id"]) == {"A", "B"}

    assert mplc.solve(start.starting_at(6)).lifetime > 1.4 * mplc.solve(start).lifetime

    priced = np.array(mplc.solve(relays).periods[0].certificate.prices) > 1e-6
    assert np.array_equal(priced, np.linalg.norm(relays.network.positions, axis=1) <= 10)
    assert not priced[np.concatenate(relays.candidates(2))].any()

    scores = [mplc.solve(myopia, "paper-heuristic", delta=d).score for d in np.linspace(0, 1, 11)]
    assert max(scores) < 0.85 * mplc.solve(myopia).score


class Explorer:
    def __init__(self, page):
        self.page, self.root = page, page.locator("#explorer")
        self.seen = {self.settled()}

    def settled(self):
        expect(self.root).to_have_attribute("aria-busy", "false", timeout=30_000)
        return self.root.locator(".views").inner_html()

    def assert_changed(self):
        view = self.settled()
        assert view not in self.seen
        self.seen = {view}

    def control(self, label):
        return self.root.get_by_label(label, exact=True)

    def press(self, label):
        self.root.get_by_role("button", name=label, exact=True).click()

    @property
    def summary(self):
        self.settled()
        return self.root.locator(".summary").inner_text()

    def centre(self, selector):
        self.root.locator(".map").scroll_into_view_if_needed()
        box = self.root.locator(selector).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.mark.extended
@pytest.mark.parametrize("width", [1280, 390])
def test_every_control_changes_what_is_shown(visit, width):
    explorer = Explorer(visit("book/explorer", width))
    assert "lasts 45 time units: 30 at precision 2, then 15 at precision 1" in explorer.summary
    assert "93.3%" in explorer.summary
    explorer.control("Start at precision K₀").fill("3")
    explorer.assert_changed()
    assert explorer.root.locator(".map .hole").count() == 5

    explorer.control("Selected").select_option(label="D")
    explorer.control("Battery").fill("50")
    assert "25 at precision 2, then 20 at precision 1" in explorer.summary
    assert explorer.root.locator(".chart .before").count() == 1
    for label, value in {
        "Time": "0.8",
        "Heuristic's δ": "0",
        "Radio's reach": "20",
        "Tolerance ε": "0.8",
        "Start at precision K₀": "2",
        "Lowest precision": "2",
        "Nodes": "25",
    }.items():
        explorer.control(label).fill(value)
        explorer.assert_changed()
    for label, value in [
        ("Shape", "line"),
        ("Shape", "field"),
        *(("Example", p) for p in presets()),
    ]:
        explorer.control(label).select_option(value)
        explorer.assert_changed()
    explorer.control("Map shows").select_option("heuristic")
    explorer.assert_changed()
    for label in ("Add a node", "Remove the selected node", "Draw a new network"):
        explorer.press(label)
        explorer.assert_changed()
    explorer.press("Play")
    expect(explorer.control("Time")).not_to_have_value("0")
    explorer.control("Time").press("End")
    expect(explorer.root.get_by_role("button", name="Play")).to_be_visible()
    assert explorer.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def swipe(page, x, y, by, rest=0):
    touch = page.context.new_cdp_session(page)
    for kind, points in [("Start", [y]), ("Move", [y + by / 2]), ("Move", [y + by]), ("End", [])]:
        at = [{"x": x, "y": each} for each in points]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": at})
        if kind == "Start" and rest:
            page.wait_for_timeout(rest)


def test_a_swipe_that_starts_on_a_node_scrolls_the_page(visit):
    explorer = Explorer(visit("book/explorer", 390))
    before, page = explorer.summary, explorer.page
    swipe(page, *explorer.centre(".selected"), -120)
    page.wait_for_function("scrollY > 0")
    assert explorer.summary == before
    expect(explorer.root.get_by_role("button", name="Undo")).to_be_disabled()


@pytest.mark.parametrize("width", [1280, 390])
def test_the_first_lesson_needs_no_scrolling_and_can_be_undone(visit, width):
    explorer = Explorer(visit("book/explorer", width))
    before = explorer.summary
    for part in (".lesson", ".map", ".map-key", ".chart", "[aria-label=Battery]"):
        expect(explorer.root.locator(part)).to_be_in_viewport(ratio=1)
    explorer.control("Battery").fill("100")
    assert "lasts 37.5 time units (it was 45)" in explorer.summary
    expect(explorer.root.locator(".lesson")).to_contain_text("a shorter life")
    explorer.press("Draw a new network")
    explorer.press("Undo")
    assert "lasts 37.5" in explorer.summary
    explorer.press("Undo")
    assert explorer.summary == before


def test_a_new_network_has_a_curve(visit):
    explorer = Explorer(visit("book/explorer"))
    for _ in range(20):
        explorer.root.get_by_role("button", name="Draw a new network").dispatch_event("click")
        assert "this network lasts" in explorer.summary


def test_the_front_page_solves_what_is_dragged(visit):
    page = visit("notebooks/index")
    teaser = page.locator("#live-teaser")
    expect(teaser).to_contain_text("lasts 45", timeout=30_000)
    box = teaser.locator(".map").bounding_box()
    for move, (x, y) in zip((page.mouse.down, page.mouse.up), [(20, 23), (21, 12)], strict=True):
        across, up = ((22 + 356 * metres / 30) / 400 * box["width"] for metres in (x, y))
        page.mouse.move(box["x"] + across, box["y"] + box["height"] - up, steps=3)
        move()
    expect(teaser).to_contain_text("(it was 45)")


def test_a_mouse_a_finger_and_the_keys_all_move_things(visit):
    explorer = Explorer(visit("book/explorer", 390))
    page, command = explorer.page, explorer.root.locator(".command")
    x, y = explorer.centre(".map .sink")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 150, y - 150, steps=5)
    page.mouse.up()
    explorer.assert_changed()
    assert "--sink=0,0" not in command.inner_text()

    x, y = explorer.centre(".node:nth-of-type(4) .shell")
    scrolled = page.evaluate("scrollY")
    swipe(page, x, y, -90, rest=500)
    explorer.assert_changed()
    assert explorer.centre(".selected")[1] == pytest.approx(y - 90, abs=2)
    assert page.evaluate("scrollY") == scrolled

    for key in ("PageDown", "ArrowLeft", "ArrowDown", "Delete"):
        explorer.root.locator(".map").press(key)
        explorer.assert_changed()


@pytest.mark.extended
@pytest.mark.parametrize("example", presets())
def test_the_address_and_the_download_give_the_same_curve(visit, mplc_command, example):
    explorer = Explorer(visit("book/explorer", address=f"#{example}"))
    explorer.control("Radio's reach").fill("14.5")
    explorer.root.locator(".map").press("ArrowRight")
    lives = explorer.summary.partition("this network lasts ")[2].split()[0]
    explorer.page.wait_for_function("location.hash.includes('reach=14.5')")
    explorer.page.wait_for_timeout(300)
    shared = Explorer(visit("book/explorer", address="#" + explorer.page.url.split("#")[1]))
    assert f"this network lasts {lives} time units" in shared.summary

    for link in shared.root.locator("a[download]").all():
        with shared.page.expect_download() as download:
            link.click()
        download.value.save_as(download.value.suggested_filename)
    command = shlex.split(shared.root.locator(".command").inner_text())
    status, result, _ = mplc_command(*command[1:], "--json")
    assert status == 0
    assert result["lifetime"] == pytest.approx(float(lives.replace(",", "")), rel=5e-3)


ADDRESS = (
    "#size=10&sink=0,0&radio=mica2&reach=30&precision=2&lowest=1&tolerance=0.3&rate=1000"
    "&delta=0.1&interval=15&nodes=a,5,0,2"
)


@pytest.mark.extended
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("a,5", "<b>,5", 'its "nodes"'),
        ("a,5", "a,50", 'its "nodes"'),
        ("precision=2", "precision=2000", 'its "precision"'),
        ("mica2", "constructor", 'its "radio"'),
        ("&rate=1000", "", 'its "rate"'),
        ("interval=15", "interval=0.001", "updates at one level"),
        ("a,5,0,2", ";".join(f"n{n},5,0,2" for n in range(151)), "up to 150 nodes"),
    ],
    ids=lambda value: value[:12],
)
def test_what_the_page_cannot_do_is_said(visit, old, new, words):
    explorer = Explorer(visit("book/explorer", address=ADDRESS.replace(old, new)))
    expect(explorer.root.get_by_role("alert").first).to_contain_text(words)


@pytest.mark.parametrize(
    ("nodes", "reach", "reason"),
    [
        ("a,5,0,0.00001", 30, "the batteries cannot keep precision 1 for one time unit"),
        ("a,5,0,2", 2, "precision 1 has a point whose nodes have no route to the sink"),
        ("a,1,0,2", 30, "each has a point with no node near enough"),
    ],
)
def test_an_empty_curve_gives_its_reason(visit, nodes, reach, reason):
    address = ADDRESS.replace("a,5,0,2", nodes).replace("reach=30", f"reach={reach}")
    assert reason in Explorer(visit("book/explorer", address=address)).summary


def test_the_address_keeps_an_edit_while_the_plan_plays(visit):
    explorer = Explorer(visit("book/explorer"))
    explorer.press("Play")
    explorer.control("Battery").fill("70")
    expect(explorer.page).to_have_url(re.compile("D,20,8,70"))
    expect(explorer.root.get_by_role("button", name="Pause")).to_be_visible()


def test_the_address_keeps_an_edit_after_a_link_to_a_heading(visit):
    explorer = Explorer(visit("book/explorer", 390))
    page, edited = explorer.page, re.compile("D,20,8,70")
    explorer.control("Battery").fill("70")
    expect(page).to_have_url(edited)
    summary = explorer.summary
    page.locator(".secondary-toggle").click()
    page.get_by_role("dialog").get_by_role("link", name="Reading the map").click()
    expect(page.locator("#reading-the-map h2")).to_be_in_viewport()
    expect(page).to_have_url(edited)
    page.go_back()
    assert explorer.summary == summary


def test_an_edited_example_loses_its_name_and_its_lesson(visit):
    explorer = Explorer(visit("book/explorer"))
    lesson, six = explorer.root.locator(".lesson"), presets()["six"]["lesson"]
    explorer.control("Radio's reach").fill("20")
    expect(explorer.control("Example").locator(":checked")).to_have_text("Your own network")
    expect(lesson).not_to_have_text(six)
    explorer.press("Undo")
    expect(explorer.control("Example")).to_have_value("six")
    expect(lesson).to_have_text(six)


@pytest.mark.parametrize("address", ["#six", ADDRESS], ids=["field", "line"])
def test_added_nodes_keep_their_distance(visit, address):
    explorer = Explorer(visit("book/explorer", address=address))
    for _ in range(6):
        explorer.press("Add a node")
    explorer.settled()
    boxes = [each.bounding_box() for each in explorer.root.locator(".map .shell").all()]
    discs = [((b["x"] + b["width"] / 2, b["y"] + b["height"] / 2), b["width"] / 2) for b in boxes]
    for (one, radius), (other, others_radius) in combinations(discs, 2):
        assert math.dist(one, other) > radius + others_radius


def test_the_front_page_marks_the_keyboards_node_and_hands_its_network_on(visit):
    page = visit("notebooks/index")
    teaser = page.locator("#live-teaser")
    expect(teaser).to_contain_text("lasts 45", timeout=30_000)
    expect(teaser.locator(".selected")).to_be_hidden()
    teaser.locator(".map").press("PageDown")
    expect(teaser.locator(".selected")).to_be_visible()
    expect(teaser.locator(".map")).to_have_accessible_name(re.compile("Selected: G"))
    teaser.locator(".map").press("Delete")
    teaser.get_by_role("link", name="Open the explorer").click()
    assert Explorer(page).root.locator(".map .name").all_text_contents() == list("ABCDH")


def test_on_a_phone_the_result_stays_in_sight_of_every_control(visit):
    explorer = Explorer(visit("book/explorer", 390))
    controls = explorer.root.locator(":is(input, select, button):enabled").all()
    uncovered = """control => {
      const { x, y, width, height } = control.getBoundingClientRect();
      return document.elementFromPoint(x + width / 2, y + height / 2) === control;
    }"""
    explorer.page.emulate_media(reduced_motion="reduce")
    explorer.page.add_style_tag(content="#pst-back-to-top { visibility: hidden }")
    for control in controls + controls[::-1]:
        control.focus()
        expect(control).to_be_in_viewport()
        explorer.page.wait_for_function(uncovered, arg=control.element_handle(), timeout=5_000)
        for part in (".map", ".chart"):
            expect(explorer.root.locator(part)).to_be_in_viewport(ratio=0.99)


def test_a_large_map_names_the_nodes_that_its_text_names(visit):
    def names(text):
        return set(re.findall(r"\bn\d+", text))

    figure = visit("notebooks/exact_method").locator(".live")
    expect(figure).to_contain_text("At the start", timeout=30_000)
    for _ in range(3):
        labels = set(figure.locator(".name").all_text_contents())
        assert labels and labels == names(figure.locator("p").inner_text())
        figure.get_by_role("button").click()

    explorer = Explorer(visit("book/explorer", address="#relays"))
    labels = set(explorer.root.locator(".name").all_text_contents())
    assert labels == {"n1"} | names(explorer.root.locator(".moment").inner_text())


def test_the_figures_in_the_chapters_are_live(visit):
    figure = visit("notebooks/system_model").locator(".live")
    expect(figure).to_contain_text("5 cannot be served")
    figure.get_by_label("Tolerance ε").fill("0.73")
    expect(figure).to_contain_text("none is a hole")
    expect(figure.page.locator("article")).not_to_contain_text("there are five")

    figure = visit("notebooks/heuristic").locator(".live")
    expect(figure).to_contain_text("93.3%", timeout=30_000)
    figure.get_by_label("δ").fill("0")
    expect(figure).to_contain_text("71.1%")

    figure = visit("notebooks/exact_method").locator(".live")
    figure.get_by_label("Network").select_option("six")
    for lasts, price in [(15, "0.25 at D"), (25, "0.5 at G"), (30, "0.5 at D")]:
        expect(figure).to_contain_text(f"lasts {lasts} time units.", timeout=30_000)
        expect(figure).to_contain_text(f"per joule: {price}.")
        figure.get_by_role("button").click()


# The three sliders, the time that the split lasts, and the first node that is empty.
SPLITS = [
    (50, 50, 50, "24", "D"),  # 60 J / (2 + 2/4) J
    (100, 50, 0, "26.7", "A"),  # 240 J / (3 packets at 3 J)
    (50, 100, 0, "25", "G"),  # 50 J / 2 J
    (50, 0, 0, "20", "H"),  # 60 J / 3 J
    (0, 100, 100, "15", "D"),  # 60 J / (2 + 2) J
    (50, 50, 0, "30", "D"),  # 60 J / 2 J
]


def test_a_split_by_hand_lasts_until_its_first_battery_is_empty(visit):
    figure = visit("notebooks/ttp_lp").locator(".live")
    expect(figure).to_contain_text("The LP", timeout=30_000)
    for *shares, lasts, first_empty in SPLITS:
        for slider, share in zip(figure.get_by_role("slider").all(), shares, strict=True):
            slider.fill(str(share))
        expect(figure).to_contain_text(f"lasts {lasts} time units, until {first_empty} is empty")
        verdict = "You have matched the LP" if lasts == "30" else "The LP's plan lasts 30"
        expect(figure).to_contain_text(verdict)


def test_only_the_pages_that_use_the_solver_load_it(visit, browser):
    pages = {p.stem for p in SITE.glob("*/*.html") if "live/live.js" in p.read_text("utf-8")}
    assert pages == {"index", "explorer", "system_model", "ttp_lp", "heuristic", "exact_method"}
    assert visit("notebooks/system_model").evaluate("!globalThis.MPLC_HIGHS")
    with browser.new_context(java_script_enabled=False) as plain:
        page = plain.new_page()
        page.goto((SITE / "notebooks" / "heuristic.html").as_uri())
        expect(page.locator(".tag_live-delta img")).to_be_visible()
