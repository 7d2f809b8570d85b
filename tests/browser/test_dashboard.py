import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from sklearn.metrics import adjusted_rand_score

from subclust_core import analyse, load_sample, recommend
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.palette import CLUSTER_COLORS, NOISE_COLOR
from subclust_core.recommendation import recommendation
from subclust_core.samples import SAMPLES
from subclust_core.simulations.planted import one_cloud
from subclust_core.validation.slider import allowed_stops
from subclust_views.components.custom import value_text

GOLUB = load_sample("golub")


def expected(sample, method, **parameters):
    return analyse(
        load_sample(sample), SAMPLES[sample].settings(method).with_parameters(**parameters)
    )


def assert_drawn(dashboard, result):
    n_objects = len(result.labels)
    top = pytest.approx(result.weights.max() * result.weights.shape[1])
    cells = dashboard.wait_until_drawn("weights", lambda cells: max(cells["weight"]) == top)
    assert set(cells["cluster"]) == set(range(result.n_clusters))
    assert set(cells["name"]) <= set(result.prepared.features.labels)
    assert dashboard.drawn("map")["cluster"] == result.labels.tolist()
    leaves = dashboard.drawn("leaves")
    assert dict(zip(leaves["name"], leaves["cluster"], strict=True)) == dict(
        zip(result.object_names, result.labels, strict=True)
    )
    assert len(dashboard.drawn("branches")["x"]) == 2 * (n_objects - 1)
    curve = dashboard.drawn("importance")["importance"]
    assert curve == sorted(curve, reverse=True)
    assert curve[0] > dashboard.drawn("mean random importance")["importance"][0]
    assert len(dashboard.drawn("random importance")["ranks"]) == 10


def test_golub_opens_with_four_painted_plots_in_view(dashboard, tmp_path):
    dashboard.open()
    dashboard.shows("LAC")
    dashboard.shows("agreement with class")
    assert_drawn(dashboard, analyse(GOLUB, recommend(GOLUB)))
    assert set(dashboard.drawn("map")["marker"]) == {"circle", "triangle"}
    figures = dashboard.page.locator(".bk-Figure:visible")
    expect(figures).to_have_count(4)
    slider = dashboard.page.get_by_role("slider", name="Feature focus (h)")
    for part in (*figures.all(), slider, dashboard.page.get_by_role("button", name="Download")):
        expect(part).to_be_in_viewport(ratio=0.99)
    assert not dashboard.blank_plots()
    assert figures.first.bounding_box()["height"] > 330
    assert dashboard.drawn("map clusters")["text"] == ["cluster 0", "cluster 1", "cluster 2"]

    points = dashboard.drawn("map")
    dashboard.page.mouse.move(*dashboard.pixels("map", points["x"][0], points["y"][0]))
    expect(dashboard.page.locator(".bk-tooltip-content:visible").first).to_contain_text(
        f"cluster {points['cluster'][0]}, class: ALL"
    )

    dashboard.click("What this plot shows")
    dashboard.says("Each point is one of the samples")
    dashboard.page.keyboard.press("Escape")
    n_named = len(dashboard.drawn("weight names")["text"])
    assert figures.nth(1).bounding_box()["height"] / n_named >= 13
    dashboard.page.get_by_role("button", name="Enlarge this plot").nth(1).click()
    dashboard.wait_until_drawn("weight names", lambda names: len(names["text"]) > 2 * n_named)
    assert figures.nth(1).bounding_box()["width"] > 1000
    weights = dashboard.drawn("weights")["weight"]
    slider.press("ArrowLeft")
    dashboard.wait_until_drawn("weights", lambda cells: max(cells["weight"]) > max(weights))
    dashboard.page.keyboard.press("Escape")
    dashboard.wait_until_drawn("weight names", lambda names: len(names["text"]) == n_named)
    assert (
        dashboard.download("Save this plot as SVG", tmp_path).name
        == "Golub_leukaemia_lac_clusters.svg"
    )


@pytest.mark.exhaustive
def test_every_method_opens_as_recommended_and_follows_its_slider(dashboard):
    dashboard.open()
    count = None
    for key, method in METHODS.items():
        dashboard.choose("Method", method.name)
        dashboard.shows(method.name)
        assert_drawn(dashboard, first := analyse(GOLUB, recommend(GOLUB, key, count)))
        stops = allowed_stops(first, main := method.main_parameter(first.settings))
        value = stops[stops.index(first.settings.parameters[main.name]) + 1]
        dashboard.press("live-slider", "ArrowRight")
        dashboard.shows(f"{main.symbol} = {value_text(value)} ")
        assert_drawn(
            dashboard, analyse(GOLUB, first.settings.with_parameters(**{main.name: value}))
        )
        if main.name == "n_clusters":  # A chosen k stays when the method changes.
            count = value


def test_the_recommendation_is_explained_and_can_be_left_and_come_back_to(new_dashboard):
    dashboard, advice = new_dashboard().open(), recommendation(GOLUB)
    expect(dashboard.remark).to_contain_text(advice.summary)
    dashboard.shows(re.compile(r"h = .* genes in effect · \d+ samples? differs? from k-means"))
    first = dashboard.drawn("map")
    weights = dashboard.drawn("weights")["weight"]
    dashboard.press("live-slider", "Home")
    dashboard.shows(re.compile(r"h = 0.01 .* \d genes? in effect"))
    assert max(dashboard.drawn("weights")["weight"]) > max(weights)
    expect(dashboard.remark).not_to_contain_text("Recommended")

    dashboard.click(f"{advice.runners_up[0]} clusters")
    dashboard.shows(f"{advice.runners_up[0]} clusters")
    dashboard.click("As published")
    published = recommend(GOLUB, "lac", advice.runners_up[0], published=True)
    expect(dashboard.remark).to_contain_text("as published")
    assert_drawn(dashboard, analyse(GOLUB, published))
    expect(dashboard.page).to_have_url(re.compile("weighting=spread"))
    linked = new_dashboard().open(dashboard.page.url.partition("?")[2])
    assert linked.drawn("map") == dashboard.drawn("map")
    dashboard.click("Adapted")
    dashboard.shows(f"{advice.runners_up[0]} clusters")
    expect(dashboard.page).to_have_url(re.compile("weighting=signature"))
    dashboard.click("Recommend")
    dashboard.wait_until_drawn("map", lambda points: points == first)


def test_the_page_opens_on_bands_that_lead_to_other_groupings(dashboard):
    dashboard.open("")
    dashboard.shows("agreement with lineage 1.00")
    bands = dashboard.page.locator(".band-list button")
    expect(bands.filter(has_text="matches lineage")).to_have_attribute("aria-current", "true")
    bands.filter(has_text="matches sex").click()
    sexes = load_sample("all").object_annotations["sex"].fillna("").astype(str)
    dashboard.wait_until_drawn("map", lambda x: adjusted_rand_score(sexes, x["cluster"]) > 0.7)
    expect(bands.filter(has_text="matches sex")).to_have_attribute("aria-current", "true")


def test_data_without_clusters_says_so(dashboard, tmp_path):
    np.savetxt(path := tmp_path / "noise.csv", one_cloud(300, 40, seed=1), delimiter=",")
    dashboard.open().upload(path)
    dashboard.says("No clusters found")


def test_plots_follow_during_a_drag_and_end_on_its_last_value(dashboard):
    dashboard.open("sample=golub&method=lac&weighting=spread")
    dashboard.hold_at("live-slider", 1 / 3)
    dashboard.shows("h = 0.1 ")
    dashboard.page.mouse.move(900, 500, steps=50)
    dashboard.page.mouse.up()
    dashboard.shows("h = 1000 ")
    assert_drawn(dashboard, expected("golub", "lac", h=1000.0, weighting="spread"))


def test_a_slow_fit_shows_progress_and_cancels(dashboard, tmp_path):
    path = tmp_path / "slow.csv"
    pd.DataFrame(np.random.default_rng(0).normal(size=(1500, 600)).round(2)).add_prefix(
        "gene"
    ).to_csv(path)
    dashboard.open("sample=golub&method=cosa").upload(path)
    dashboard.says("1,500 samples on 600 genes")
    before = dashboard.status.inner_text()

    dashboard.press("live-slider", "Home")
    dashboard.says("Fitting COSA")
    expect(dashboard.page.locator(".plots")).to_have_css("opacity", "0.45")
    dashboard.click("Cancel")
    expect(dashboard.page.locator(".plots")).to_have_css("opacity", "1")
    expect(dashboard.page.locator(".live-slider input")).to_have_attribute("aria-valuetext", "0.2")
    assert dashboard.status.inner_text() == before


def test_cosa_cut_moves_by_slider(dashboard):
    dashboard.open("sample=golub&method=cosa")
    dashboard.press("cut-slider", "End")
    dashboard.shows("1 cluster:")
    dashboard.hold_at("cut-slider", 0.25)
    dashboard.page.mouse.up()
    dashboard.shows("background")
    assert NOISE_COLOR in dashboard.drawn("map")["color"]
    heights = dashboard.drawn("branches")["parent_y"]
    dashboard.choose("Linkage", "Single")
    dashboard.wait_until_drawn("branches", lambda tree: max(tree["parent_y"]) < max(heights))


def test_memberships_noise_and_other_data(dashboard):
    dashboard.open("sample=penguins&method=fpc")
    assert np.ptp(dashboard.drawn("map")["opacity"]) > 0.5
    dashboard.choose("Method", "RIC")
    dashboard.choose("Data set", "RIC: three shapes")
    dashboard.says("4,751 objects")
    points = dashboard.drawn("map")
    assert points["color"].count(NOISE_COLOR) == points["cluster"].count(-1) > 100
    dashboard.choose("Group", "cluster 2")
    dashboard.wait_until_drawn("importance", lambda curve: curve["color"][0] == CLUSTER_COLORS[2])


def test_genes_as_objects(dashboard):
    dashboard.open("sample=golub&method=lac").choose("Cluster the", "Genes")
    dashboard.says("1,000 genes on 38 samples")
    assert len(dashboard.drawn("leaves")["x"]) == 1000
    assert all(name.startswith("patient") for name in dashboard.drawn("weights")["name"])


def test_upload_then_bad_file_then_impossible_setting(dashboard, tmp_path):
    values = np.random.default_rng(0).normal(size=(40, 12))
    values[:10, 6:] += 6
    samples = [f"<img src=x onerror=alert({number})>" for number in range(12)]
    table = pd.DataFrame(
        values, pd.Index([f"<b>G{n}</b>" for n in range(40)], name="gene"), samples
    )
    good, bad = tmp_path / "<i onclick=alert(1)>mine.tsv", tmp_path / "bad.csv"
    table.to_csv(good, sep="\t")
    bad.write_text("gene,a,b,c\nTP53,1,2,3\nMYC,4,<u>oops</u>,6\nEGFR,7,8,9\nKRAS,1,5,2\n")

    dashboard.open().upload(good)
    dashboard.says("<i onclick=alert(1)>mine.tsv: 12 ")
    points = dashboard.drawn("map")
    assert points["name"] == samples
    assert points["cluster"] in ([0] * 6 + [1] * 6, [1] * 6 + [0] * 6)

    dashboard.upload(bad)
    expect(dashboard.error).to_contain_text(
        "'<u>oops</u>' is not a number (row 'MYC', line 3, column 'b')"
    )
    assert dashboard.drawn("map") == points

    dashboard.choose("Method", "COSA")
    dashboard.shows("COSA")
    expect(dashboard.error).to_be_hidden()
    dashboard.open("sample=cosa150&method=cosa")
    points = dashboard.drawn("map")
    dashboard.click("Advanced")
    dashboard.choose("Algorithm", "COSA1")
    expect(dashboard.error).to_contain_text("cannot find the number of clusters")
    expect(dashboard.page.locator(".plots")).to_have_css("opacity", "0.45")
    assert dashboard.drawn("map") == points


@pytest.mark.exhaustive
def test_a_fit_of_minutes_is_announced_and_a_sample_offered(dashboard, tmp_path):
    path = tmp_path / "many.csv"
    pd.DataFrame(np.random.default_rng(0).normal(size=(100_000, 3)).round(3)).add_prefix(
        "x"
    ).to_csv(path, index=False)
    dashboard.open().upload(path)
    dashboard.says("100,000 objects on 3 features")
    dashboard.lasso(0.4, 0.6)
    expect(dashboard.selection).to_contain_text("objects selected")
    dashboard.choose("Method", "WAMS")
    dashboard.shows("WAMS")
    dashboard.choose("Objects that climb (F-WAMS)", "All")
    dashboard.says("WAMS on 100,000 objects would take about")
    dashboard.click("Fit only")
    climbing = dashboard.page.get_by_role("combobox", name="Objects that climb")
    expect(climbing).not_to_have_value("All")
    dashboard.choose("Method", "COSA")
    dashboard.shows("COSA")
    dashboard.says("it clustered 1,000 of them")
    dashboard.choose("Objects fitted", "All")
    dashboard.says("COSA on 100,000 objects would need about")
    expect(dashboard.page.get_by_role("button", name="Run on all")).to_be_hidden()
    dashboard.click("Cancel")
    expect(dashboard.page.get_by_role("combobox", name="Objects fitted")).to_have_value(
        "A sketch of 1,000"
    )
