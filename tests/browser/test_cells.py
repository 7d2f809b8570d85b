"""From counts of single cells to named types, with splits and merges."""

import re

import pandas as pd
from playwright.sync_api import expect

from subclust_core import Session, load_sample
from tests.core.cells import blood


def test_cells_are_named_split_merged_and_exported_as_one_labelling(dashboard, tmp_path):
    (cells, _), page = blood(), dashboard.page
    table = pd.DataFrame(cells.values.T.astype(int), cells.feature_names, cells.object_names)
    table.to_csv(path := tmp_path / "blood.csv", index_label="gene")
    dashboard.open().press("live-slider", "ArrowRight")
    dashboard.upload(path)
    dashboard.shows(re.compile("^Graph .* 5 clusters"))
    expect(page.get_by_role("combobox", name="Map", exact=True)).to_have_value("Neighbour map")

    dashboard.tab("Cell types")
    expect(page.locator(".cell-type-row", has_text="B cell")).to_contain_text("MS4A1")
    dashboard.click("Accept all")
    dashboard.shows("B cell")
    page.locator(".cell-type-row", has_text="unknown").get_by_role("textbox").fill("<i>odd")
    page.keyboard.press("Enter")
    dashboard.shows("<i>odd")

    dashboard.status.get_by_role("button", name="T cell").first.click()
    merge = page.get_by_role("combobox", name="Merge with")
    merge.select_option(label=merge.locator("option", has_text="T cell").text_content())
    dashboard.shows(re.compile("edited.* 4 clusters"))
    dashboard.status.get_by_role("button", name="T cell").click()
    dashboard.click("Cluster these")
    dashboard.shows("2 clusters")
    for at, name in enumerate(("first", "second")):
        dashboard.status.get_by_role("button").nth(at).click()
        expect(dashboard.selection).to_contain_text(re.compile(f"^(cluster )?{at}"))
        page.get_by_label("Group name").fill(name)
        dashboard.click("Rename")
        dashboard.shows(name)
    dashboard.click("Back")
    dashboard.shows("5 clusters")
    names = Session.load(dashboard.download("Save session", tmp_path)).result.cluster_names
    assert set(names) == {"first", "second", "B cell", "CD14+ Monocyte", "<i>odd"}

    dashboard.tab("Tree")
    row = page.locator(".tree-list tr", has_text="B cell")
    expect(row).to_contain_text("gap, p")
    row.get_by_role("button", name="Open").click()
    dashboard.shows("6 clusters")
    dashboard.click("Undo")
    dashboard.shows("5 clusters")
    row.locator("td").nth(1).click()
    expect(dashboard.selection).to_contain_text(re.compile(r"tree group \d+: \d+ cells"))
    dashboard.click("Edited by hand")
    expect(dashboard.status).not_to_contain_text("edited")
    dashboard.press("level-slider", "ArrowLeft")
    dashboard.shows("4 clusters")

    dashboard.tab("Dot plot")
    dashboard.search("CD14", label="Genes to plot")
    dashboard.wait_until_drawn("dots", lambda dots: dots["gene"] == ["CD14"] * 4)
    dashboard.tab("Quality")
    page.get_by_label("Fewest genes detected").fill("130")
    page.keyboard.press("Enter")
    dashboard.says(f"{((cells.values > 0).sum(axis=1) >= 130).sum()} of 600 cells are in use")


def test_a_long_dot_plot_scrolls_inside_its_card(dashboard):
    dashboard.open("sample=pbmc").tab("Dot plot")
    dashboard.search(", ".join(load_sample("pbmc").feature_names[:120]), label="Genes to plot")
    dashboard.wait_until_drawn("dots", lambda dots: len(set(dots["gene"])) == 120)
    dashboard.page.mouse.move(*dashboard.pixels("dots", 20, 2))
    dashboard.page.mouse.wheel(3000, 0)
    assert 400 < dashboard.pixels("dots", 119, 2)[0] < 1440
    expect(dashboard.page.get_by_role("heading", name="Violins")).to_be_in_viewport()
