import pytest
from selenium.webdriver import Keys

import lbbd
from lbbd import plotting
from lbbd.model.clock import time_format
from lbbd.structure.closures import closures
from tests.plotting.diagram import browser as chromium
from tests.plotting.helpers import data_of, long_names
from tests.replanning.disturbances import planned, single_track
from tests.support.variants import variant

EAST, WEST = "</script><script>alert(1)</script>", '<b>west</b> &amp; "co" <!--'


@pytest.fixture
def disrupted():
    """East stands on A from 100 to 400, before the closure. West waits for it on the siding until 410."""
    problem, plan = single_track()
    problem = lbbd.close_resource(problem.with_names([EAST, WEST]), "main", 100, 400)
    return problem, lbbd.repair(problem, plan), plan


@pytest.mark.parametrize("width", [1500, variant(500)])
@pytest.mark.slow
def test_a_user_zooms_hovers_selects_and_compares(browser, disrupted, tmp_path, width):
    problem, repaired, plan = disrupted
    page = plotting.interactive_diagram(problem, repaired, old_plan=plan, clock="06:00", title="<i>A</i>")
    page.save(tmp_path / "page.html")
    data = data_of(page)
    ((_, _, siding),) = data["trains"][1]["path"][0]["holdUps"]
    (station,) = (place for place in data["places"] if place["tracks"] == ["main", "siding"])
    browser.open(tmp_path / "page.html", width=width)

    assert browser.texts("h1") == ["<i>A</i>"]
    assert len(browser.texts(".annotation-text")) == 3
    assert width == 500 or {"main closed", WEST} < set(browser.texts(".annotation-text"))
    assert "the closure of 'main' from 06:01:40 to 06:06:40" in browser.find("#overview").text
    assert browser.drawn("closures") == {100, 400}

    assert browser.tooltip_at(250, siding) == [
        f"Train {WEST}, late by 5 min 40 s",
        "on siding",
        "from 06:00:50 to 06:06:50",
        "waits 5 min 25 s",
        "held up for 5 min 25 s",
    ]
    main = 0.75 * station["low"] + 0.25 * station["high"]
    assert browser.tooltip_at(250, main) == ["main closed", "from 06:01:40 to 06:06:40"]

    browser.point_at(250, siding).click().perform()
    browser.until(lambda: max(browser.drawn("selected"), default=0) == 510)
    sentences = str(lbbd.explain_delay(problem, repaired, WEST, clock="06:00")).splitlines()
    assert {line.strip() for line in sentences} <= set(browser.texts("#selection h2, #selection li"))
    assert browser.texts("#selection button")[-1] == EAST
    assert max(browser.drawn("trains")) == 520  # the train that it waits for

    assert not browser.drawn("old plan")
    browser.find("#old-plan").click()
    browser.until(lambda: max(browser.drawn("old plan"), default=0) == 210)
    browser.find("#blocking").click()
    browser.until(lambda: len(browser.texts(".shapelayer path")) == 2)

    whole = browser.times_in_view()
    assert {"A", "main", "siding", "B"} <= set(browser.texts(".ytick"))
    while (view := browser.times_in_view())[1] - view[0] > 0.5 * (whole[1] - whole[0]):
        browser.zoom_in_at(250, siding)
    browser.until(lambda: ("06:05" if width == 500 else "06:04:30") in browser.texts(".xtick"))
    browser.point_at(250, siding).click_and_hold().move_by_offset(
        0, 0.4 * browser.find(".nsewdrag").rect["height"]
    ).release().perform()
    browser.until(lambda: set(browser.texts(".ytick")) - {""} == {"A"})
    browser.find("[data-title='Show all']").click()
    browser.until(lambda: browser.times_in_view() == whole)

    browser.find("#search").send_keys(Keys.ESCAPE, "ALERT\n")
    browser.until(lambda: browser.texts("#selection h2")[:1] != [sentences[0]] and browser.drawn("selected"))
    assert browser.texts("#selection h2")[0].startswith(f"Train {EAST} is late by 5 min")
    assert browser.complaints() == []


def opened(browser, tmp_path, problem, schedule, width=1366, **options):
    """Open a page, and return its data."""
    page = plotting.interactive_diagram(problem, schedule, **options)
    page.save(tmp_path / "page.html")
    browser.open(tmp_path / "page.html", width=width)
    return data_of(page)


@pytest.mark.slow
def test_show_all_and_a_double_click_show_all_trains_and_closures(browser, disrupted, tmp_path):
    problem = lbbd.close_resource(disrupted[0], "B", 9000, 9900)
    data = opened(browser, tmp_path, problem, lbbd.repair(problem, disrupted[2]), window=(240, 260))
    ((_, _, siding),) = data["trains"][1]["path"][0]["holdUps"]
    assert browser.times_in_view() == [240, 260]
    browser.find("[data-title='Show all']").click()
    browser.until(lambda: browser.times_in_view() != [240, 260])
    first, last = whole = browser.times_in_view()
    assert first < 0 and 9900 < last < 11_000
    assert min(browser.drawn("stations")) < first and last < max(browser.drawn("stations"))

    # On a train, also if the first click has selected it by the time of the second.
    for between in (lambda: None, lambda: browser.until(lambda: browser.drawn("selected"))):
        browser.zoom_in_at(250, siding)
        browser.double_click_at(250, siding, between)
        browser.until(lambda: browser.times_in_view() == whole)
        browser.driver.execute_async_script(
            "setTimeout(arguments[0], DOUBLE_CLICK)"
        )  # after the page's timers
        assert not browser.drawn("selected") and browser.find("#overview").is_displayed()
    assert browser.complaints() == []


@pytest.mark.slow
def test_a_closure_is_found_beside_a_waiting_train(browser, disrupted, tmp_path):
    data = opened(browser, tmp_path, *disrupted[:2])
    ((_, _, siding),) = data["trains"][1]["path"][0]["holdUps"]
    (station,) = (place for place in data["places"] if place["tracks"] == ["main", "siding"])
    track = (station["high"] - station["low"]) / 2
    pixel = track / 4
    half = pixel * browser.find(".nsewdrag").rect["height"] / 2
    browser.run("return show([0, 500], arguments[0])", [siding - half, siding + half])
    assert browser.tooltip_at(250, siding - track) == ["main closed", "from 100 to 400"]
    assert browser.tooltip_at(250, siding)[1] == "on siding"


@pytest.mark.parametrize("width", [500, variant(683), variant(1366)])
@pytest.mark.slow
def test_long_names_can_be_read(browser, tmp_path, width):
    data = opened(browser, tmp_path, *long_names(), width, clock="2026-12-31 23:00")
    (plot,), (panel,) = browser.boxes(".nsewdrag"), browser.boxes("aside")
    assert plot.right - plot.left > 0.55 * width and plot.bottom - plot.top > 350 and not plot.overlaps(panel)
    assert all(box.left >= 0 and box.right <= width for box in browser.boxes("header *, aside *, .ytick"))

    names, strokes = browser.boxes(".annotation"), browser.boxes("path.js-line[style*='255, 201, 51']")
    assert len(names) == 6 and strokes
    assert not any(name.overlaps(stroke) for name in names for stroke in strokes)

    (piece,) = data["trains"][4]["path"]
    for k in (1, len(piece["x"]) // 2, -2):
        assert browser.tooltip_at(piece["x"][k], piece["y"][k])[0].startswith("Train ")
        (tooltip,) = browser.boxes("#tooltip")
        assert 0 <= tooltip.left < tooltip.right <= width and 0 <= tooltip.top < tooltip.bottom <= 680

    (oppdal,) = (place for place in data["places"] if "hovedplattform" in place["tracks"][0])
    for zoom in (8, 0):  # with room for one line each, and for the whole names
        margin = zoom * (oppdal["high"] - oppdal["low"])
        view = [oppdal["low"] - margin / 2, oppdal["high"] + margin / 2]
        browser.run("return show([0, 9000], arguments[0]).then(follow)", view)
        labels = [text for text in browser.texts(".ytick") if text.startswith("Oppdal s")]
        assert [text[-1] for text in labels] == ["1", "2"]
        assert all(("…" in text) == bool(zoom) for text in labels)

    browser.find("#show-panel").click()
    browser.until(lambda: browser.boxes(".nsewdrag") != [plot])
    (larger,) = browser.boxes(".nsewdrag")
    assert larger.right > width - 20 and larger.bottom > 620 and not browser.find("aside").is_displayed()
    assert browser.complaints() == []


@pytest.mark.slow
def test_a_search_takes_a_whole_name_first_and_zooms_to_it(browser, tmp_path):
    problem, schedule = long_names()
    problem = problem.with_names([*problem.names[:5], "Støren"])
    data = opened(browser, tmp_path, problem, schedule)
    box = browser.find("#search")

    def finds(train, *keys):
        browser.run("return show([0, 1], [0, 1])")
        box.send_keys(*keys, Keys.ENTER)
        browser.until(lambda: browser.times_in_view() != [0, 1])
        (first, last), times = browser.times_in_view(), data["trains"][train]["path"][0]["x"]
        return box.get_property("value") == problem.names[train] and first < times[0] < times[-1] < last

    for text, train in {"re 1": 3, "RE 1 ": 3, "re10": 2, "zurich": 1, "ile-de": 4, "STOREN": 5}.items():
        assert finds(train, Keys.ESCAPE, text), text
    assert finds(5)  # Enter on the name that is there
    browser.find("#selection button + button").click()  # Show all trains
    browser.until(lambda: browser.times_in_view() == data["whole"])
    box.send_keys(Keys.ESCAPE, "RE 2", Keys.ENTER)
    assert box.get_property("validationMessage") == "No train has this name."


@pytest.mark.slow
def test_a_wait_before_the_entry_is_drawn_at_the_edge(browser, tmp_path):
    data = opened(browser, tmp_path, *long_names(), clock="23:00")
    edge = data["places"][-1]["high"]
    assert data["trains"][3]["path"][0]["holdUps"][0] == [2700, 3760, pytest.approx(edge, abs=0.01)]
    assert {2700, 3760} <= browser.drawn("hold-ups")
    assert browser.tooltip_at(3000, edge)[1:] == [
        "on no track",
        "from 23:45:00 to 24:02:40",
        "waits 17 min 40 s",
        "held up for 17 min 40 s",
    ]


@pytest.mark.slow
def test_the_hour_that_comes_twice_has_its_offsets(browser, tmp_path):
    clock = "2026-10-24 23:30 Europe/Oslo"
    opened(browser, tmp_path, *long_names(), clock=clock, window=(0, 18_000))
    ticks = list(filter(None, browser.texts(".xtick")))
    assert {"01:00", "02:00+02:00", "02:00+01:00", "03:00"} <= set(ticks) and len(set(ticks)) == len(ticks)
    times = [hour + second for hour in (9000, 12_600, 16_200) for second in (-1, 0)]
    assert browser.run("return arguments[0].map(t => written(t))", times) == [*map(time_format(clock), times)]


@pytest.mark.slow
def test_jupyter_gets_a_frame_whose_clock_follows_summer_time(browser, disrupted, tmp_path):
    clock = "2026-03-29 01:56 Europe/Oslo"
    page = plotting.interactive_diagram(*disrupted[:2], highlight=[WEST], clock=clock)
    (tmp_path / "notebook.html").write_text(f"<meta charset='utf-8'>{page._repr_html_()}", "utf-8")
    browser.open(tmp_path / "notebook.html", in_frame=True)
    assert browser.texts("#selection h2")[0].startswith(f"Train {WEST} is late")
    assert not browser.find("#old-plan").is_enabled()
    for time in (0, 239, 240, 500):
        assert browser.run("return written(arguments[0])", time) == time_format(clock)(time)
    assert {"01:58", "03:00"} <= set(browser.texts(".xtick"))
    assert browser.complaints() == []


def test_a_page_has_the_layout_of_the_picture(disrupted, ax):
    options = {"window": (0, 600), "trains": [WEST], "order": ["B", ["siding", "main"], "A"]}
    data = data_of(plotting.interactive_diagram(*disrupted[:2], **options))
    plotting.plot_time_distance(*disrupted[:2], **options, ax=ax)
    ((piece,),) = (train["path"] for train in data["trains"])
    (line,) = (line for line in ax.lines if line.get_label() == "train 1")
    assert piece["x"] == pytest.approx(line.get_xdata(), abs=0.01)
    assert piece["y"] == pytest.approx(line.get_ydata(), abs=0.01)
    assert data["window"] == [0, 600]


def test_a_page_needs_a_valid_schedule(disrupted):
    with pytest.raises(lbbd.InputError, match="not a valid schedule"):
        plotting.interactive_diagram(disrupted[0], disrupted[2])


def test_without_a_browser_the_tests_skip_but_not_in_ci(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    for needed, outcome in (("", pytest.skip), ("1", pytest.fail)):
        monkeypatch.setenv("LBBD_NEEDS_BROWSER", needed)
        with pytest.raises(outcome.Exception, match="needs chromium and chromedriver"):
            chromium.start()


def test_any_schedule_gives_a_page():
    for _, problem, plan in planned(15):
        page = plotting.interactive_diagram(problem, plan, old_plan=plan)
        assert len(data_of(page)["trains"]) == len(problem.trains) - len(closures(problem))
    assert data_of(plotting.interactive_diagram(lbbd.Problem(()), lbbd.Solution(())))["trains"] == []
