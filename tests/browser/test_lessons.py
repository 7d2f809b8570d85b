import re

import numpy as np
import pytest
from playwright.sync_api import expect

from subclust_core import COSA, FPC, LAC, RIC, WAMS
from subclust_core.plot_data.palette import cluster_colors
from subclust_core.teaching import runs
from subclust_core.teaching.runs import blended


def open_lesson(dashboard, name):
    dashboard.page.set_viewport_size({"width": 1280, "height": 720})
    dashboard.page.goto(f"{dashboard.address}/app?lesson={name}")
    expect(place := dashboard.page.locator(".lesson-place")).to_contain_text("1 of")
    return place, int(place.text_content().split()[-1])


def refitted(run):
    """The same estimator on the same data, with no recording."""
    assert isinstance(run.estimator, COSA | FPC | LAC | RIC | WAMS)
    return type(run.estimator)(**run.estimator.get_params()).fit(run.values)


def wanted_colors(name):
    """The source that holds the result in the last frame, and the colours that it starts with."""
    if name == "fpc":
        return "dots 0", blended(refitted(runs.fpc_run(0, 3, 0)).memberships_)
    source, run = {
        "why": lambda: ("dots 2", runs.contest(400, 0).cosa),
        "lac": lambda: ("dots 0", runs.lac_run(1.0, None, 0)),
        "cosa": lambda: ("boxes 1", runs.cosa_runs(40, 0).plain),
        "wams": lambda: ("dots 0", runs.wams_climb(60, 0.2, 0, weighted=True).run),
        "ric": lambda: ("dots 0", runs.ric_run(8, 0)),
    }[name]()
    assert run.agreement > 0.9
    return source, cluster_colors(refitted(run).labels_).tolist()


@pytest.mark.parametrize("name", ["why", "lac", "cosa", "wams", "ric", "fpc"])
@pytest.mark.exhaustive
def test_a_lesson_steps_to_its_estimators_result(name, dashboard):
    place, count = open_lesson(dashboard, name)
    equations = set()
    for number in range(2, count + 1):
        dashboard.page.locator(".lesson-step").click()
        expect(place).to_have_text(f"{number} of {count}")
        equations.add(dashboard.page.locator(".equation").inner_text())
    assert len(equations) > 2
    expect(dashboard.page.locator(".lesson-step button")).to_be_disabled()
    for part in (".lesson-text", ".equation", ".try-this", ".lesson-step"):
        expect(dashboard.page.locator(part)).to_be_in_viewport(ratio=1)
    source, wanted = wanted_colors(name)
    colors = dashboard.drawn(source)["color"]
    assert (colors[-len(wanted) :] if name == "cosa" else colors[: len(wanted)]) == wanted


def test_keys_play_dragging_and_picking(dashboard):
    place, count = open_lesson(dashboard, "lac")
    first, keyboard = dashboard.drawn("dots 0")["x"], dashboard.page.keyboard
    for key, number in (("ArrowRight", 2), ("PageDown", 3), ("ArrowLeft", 2)):
        keyboard.press(key)
        expect(place).to_have_text(f"{number} of {count}")
    keyboard.press(" ")
    expect(place).to_have_text(re.compile(r"^[4-9] of"))
    dashboard.click("Pause")
    keyboard.press("n")
    dashboard.wait_until_drawn("dots 0", lambda dots: dots["x"] != first)
    keyboard.press("r")
    dashboard.wait_until_drawn("dots 0", lambda dots: dots["x"] == first)
    expect(place).to_have_text(f"1 of {count}")

    centres = dashboard.drawn("centres 0")
    start, end = (
        dashboard.pixels("dots 0", *at) for at in ((centres["x"][0], centres["y"][0]), (-4, 0))
    )
    dashboard.page.mouse.move(*start)
    dashboard.page.mouse.down()
    dashboard.page.mouse.move(*end, steps=12)
    dashboard.page.mouse.up()
    dashboard.wait_until_drawn("lines 0", lambda rings: np.mean(rings["xs"][0]) < -3)

    dashboard.click("WAMS")
    dashboard.says("Weights of object 201")
    dashboard.tap("dots 0", 13, 60)
    dashboard.wait_until_drawn("boxes 2", lambda bars: bars["top"][1] < 0.05)
    dashboard.page.wait_for_url(re.compile("lesson=wams"))


def test_the_playground_opens_its_data_in_the_dashboard(dashboard):
    open_lesson(dashboard, "playground")
    dashboard.press("lesson-clusters-slider", "ArrowRight")
    dashboard.says("LAC was told the true number, and made 4 clusters")
    true, found = (np.reshape(dashboard.drawn(f"boxes {at}")["top"], (4, -1)) for at in (1, 2))
    assert (np.sort(true.argsort()[:, -5:]) == np.sort(found.argsort()[:, -5:])).all()
    colors = dashboard.drawn("dots 0")["color"]
    dashboard.click("Open in the dashboard")
    dashboard.says("Playground: 300 objects on 40 features")
    assert dashboard.drawn("map")["color"] == colors
