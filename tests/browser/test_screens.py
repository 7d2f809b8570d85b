"""Every view fits every screen, and can be used without sight or a mouse."""

from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.dashboard import Dashboard
from tests.core.cohort import cohort, write_counts

FAULTS = Path(__file__).with_name("faults.js").read_text(encoding="utf-8")
SIZES = ((1920, 1080), (1280, 720), (1024, 768), (390, 844))
# Each view, and something that it shows once it has been drawn.
VIEWS = {
    "Overview": "Every cluster comes back",
    "Heatmap": "Drag a box",
    "Annotations": "Log-rank",
    "New samples": "Open a file of one or more",
    "Groups": "Its genes",
    "Genes": "best first",
    "Pathways": "Hypergeometric",
    "Trust": "Dark: two objects",
    "Tune": "Suggested:",
    "Compare": "Confusion matrix",
    "Data": "Boxes that line up",
    "Learn": "Try this",
    "Model": "Biclusters",
}


@pytest.mark.exhaustive
def test_no_view_overlaps_is_cut_off_or_fails_axe(dashboard, tmp_path):
    data, page, faults = cohort(), dashboard.page, {}
    data.object_annotations.rename_axis("sample").to_csv(sheet := tmp_path / "sheet.csv")
    dashboard.open().upload(write_counts(data, tmp_path / "counts.csv"), sheet)
    for at, (view, text) in enumerate(VIEWS.items()):
        dashboard.tab(view)
        expect(
            page.locator("#plots").get_by_text(text).locator("visible=true").first
        ).to_be_visible()
        for width, height in SIZES[:: -1 if at % 2 else 1]:
            page.set_viewport_size({"width": width, "height": height})
            faults[view, width] = page.evaluate(FAULTS)
        found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
        faults[view, "axe"] = [
            (x["id"], x["nodes"][0]["html"])
            for x in found
            if x["impact"] in ("serious", "critical")
        ]
    assert not any(faults.values()), "\n".join(f"{key}: {x}" for key, x in faults.items() if x)
    page.add_style_tag(content="header h1 { margin-left: -30px !important; }")
    assert "overlaps" in " ".join(page.evaluate(FAULTS))


def test_a_phone_works_by_touch(server, browser):
    phone = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
    with browser.new_context(**phone) as context:
        dashboard = Dashboard(page := context.new_page(), server.address).open("method=lac")
        points = dashboard.drawn("map")
        page.touchscreen.tap(*dashboard.pixels("map", points["x"][0], points["y"][0]))
        expect(dashboard.selection).to_contain_text("cluster")
        page.get_by_role("button", name="Show or hide the sidebar").tap()
        page.locator(".live-slider input").tap(position={"x": 20, "y": 10})
        expect(dashboard.status).not_to_contain_text("h = 1 ")
        (fold := page.get_by_role("button", name="Advanced")).tap()
        expect(fold).to_have_attribute("aria-expanded", "true")
        assert not page.evaluate(FAULTS) + dashboard.problems
