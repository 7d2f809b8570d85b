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
    "Tree": "Each bar is a group",
    "Dot plot": "Detected in",
    "Cell types": "markers that it shows",
    "Quality": "are in use",
    "Heatmap": "z-score",
    "Annotations": "Log-rank",
    "New samples": "Open a file of one or more",
    "Groups": "Its genes",
    "Genes": "best first",
    "Pathways": "Hypergeometric",
    "Trust": "Stability shows how well",
    "Tune": "with a stability of",
    "Compare": "Confusion matrix",
    "Data": "The table shows the first rows",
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


# Each view that has plots, its last data source to be filled, and how many plots are in view.
PLOTS = {
    "Overview": ("branches", 4),
    "Groups": ("group importance", 3),
    "Trust": ("null runs", 2),
    "Heatmap": ("heatmap detail", 3),
    "Genes": ("feature values", 1),
    "Pathways": ("enrichment", 1),
    "Dot plot": ("violins", 2),
    "Tune": ("sweep stability", 3),
    "Compare": ("agreement", 1),
    "Data": ("After normalising", 2),
    "Learn": ("", 1),
}


@pytest.mark.exhaustive
@pytest.mark.parametrize("views", [list(PLOTS), list(PLOTS)[::-1], *[["Groups", "Trust"]] * 6])
def test_every_plot_is_painted_on_every_visit(dashboard, views):
    """WebGL left plots blank on about half of the visits, with their data sources full."""
    dashboard.open("sample=all")
    dashboard.page.set_viewport_size({"width": 1440, "height": 1400})
    for view in views:
        dashboard.tab(view)
        if source := PLOTS[view][0]:
            dashboard.wait_until_drawn(source, lambda data: any(map(len, data.values())))
        for _ in range(40):
            if (blank := dashboard.blank_plots()) == [] and dashboard.n_plots_seen >= PLOTS[view][
                1
            ]:
                break
        assert (view, blank, min(dashboard.n_plots_seen, PLOTS[view][1])) == (
            view,
            [],
            PLOTS[view][1],
        )


def test_the_check_of_pixels_can_fail_and_a_slider_that_changes_nothing_says_so(dashboard):
    dashboard.open("sample=all&method=fpc").says("One grouping holds along this slider")
    dashboard.page.evaluate("""() => {
        const source = Bokeh.documents[0].get_model_by_name("map");
        const plot = [...Bokeh.index.all_views()].find(
            view => view.frame && view.model.renderers.some(each => each.data_source === source));
        for (const each of plot.model.renderers) each.visible = false;
    }""")
    assert len(dashboard.blank_plots()) == 1


def test_a_phone_works_by_touch(server, browser):
    phone = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
    with browser.new_context(**phone) as context:
        dashboard = Dashboard(page := context.new_page(), server.address).open(
            "sample=golub&method=lac"
        )
        points = dashboard.drawn("map")
        page.touchscreen.tap(*dashboard.pixels("map", points["x"][0], points["y"][0]))
        expect(dashboard.selection).to_contain_text("cluster")
        page.get_by_role("button", name="Show or hide the sidebar").tap()
        page.locator(".live-slider input").tap(position={"x": 20, "y": 10})
        expect(dashboard.status).to_contain_text("h = 0.01")
        (fold := page.get_by_role("button", name="Advanced")).tap()
        expect(fold).to_have_attribute("aria-expanded", "true")
        assert not page.evaluate(FAULTS) + dashboard.problems
