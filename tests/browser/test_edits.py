"""No edit is lost to the server's answer to the one before, or to a connection that has died."""

import re
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.dashboard import Dashboard
from tests.browser.proxy import proxying


def name_box(dashboard, cluster):
    return dashboard.page.get_by_label(f"Name of cluster {cluster}", exact=True)


def test_typing_goes_on_while_the_last_entry_is_saved(dashboard):
    keyboard = dashboard.open("sample=pbmc").page.keyboard
    dashboard.tab("Cell types")
    name_box(dashboard, 0).fill("first")
    # Both in one turn of the browser, so that the answer comes while the second is being typed.
    name_box(dashboard, 1).evaluate(
        "box => (box.focus(), document.execCommand('insertText', false, 'sec'))"
    )
    dashboard.shows("first")
    expect(name_box(dashboard, 0)).to_have_value("first")
    keyboard.type("ond\n")
    dashboard.shows("second")
    dashboard.click("Undo")
    expect(name_box(dashboard, 1)).to_have_value("")

    dashboard.tab("Quality")
    box = dashboard.page.get_by_label("Fewest genes detected")
    box.fill("0200")
    box.evaluate(
        """box => {
            box.dispatchEvent(new Event("change"));
            box.select();
            document.execCommand("insertText", false, "23");
        }"""
    )
    dashboard.says(re.compile(r"\b6\d\d of 700 cells are in use"))
    expect(box).to_have_value("23")


@pytest.fixture
def behind_proxy(server, browser):
    with proxying("") as proxy, browser.new_context() as context:
        proxy.target = urlsplit(server.url).port
        dashboard = Dashboard(context.new_page(), f"http://{proxy.host}").open("sample=pbmc")
        dashboard.tab("Cell types")
        name_box(dashboard, 0).fill("before")
        dashboard.page.keyboard.press("Enter")
        dashboard.shows("before")
        yield dashboard, proxy
        assert not [each for each in dashboard.problems if "not connected so cannot" not in each]


def test_edits_on_a_dead_connection_are_flagged_and_sent_again(behind_proxy):
    dashboard, proxy = behind_proxy
    proxy.go_silent()
    name_box(dashboard, 1).fill("unsent")
    name_box(dashboard, 2).fill("unconfirmed")
    dashboard.says("Your last change has not reached the server")
    with dashboard.page.expect_navigation(url=re.compile("resume")):
        proxy.drop_connections()
    for name in ("before", "unsent", "unconfirmed"):
        dashboard.shows(name)
    expect(dashboard.page.get_by_text("has not reached the server")).to_be_hidden()


def test_an_edit_whose_answer_was_lost_is_not_made_twice(behind_proxy):
    dashboard, proxy = behind_proxy
    name_box(dashboard, 1).fill("undone")
    dashboard.page.keyboard.press("Enter")
    dashboard.shows("undone")
    proxy.go_silent(both_ways=False)
    dashboard.click("Undo")
    dashboard.says("Your last change has not reached the server")
    dashboard.page.reload()
    name_box(dashboard, 2).fill("after")
    dashboard.page.keyboard.press("Enter")
    dashboard.shows("after")
    dashboard.shows("before")
    expect(dashboard.status).not_to_contain_text("undone")


def test_an_edit_that_cannot_be_sent_again_is_named(behind_proxy):
    dashboard, proxy = behind_proxy
    proxy.go_silent()
    name_box(dashboard, 1).fill("<i>mine")
    dashboard.page.keyboard.press("Enter")
    dashboard.open("sample=golub").says("A change (“<i>mine”) was lost")
    expect(dashboard.status).not_to_contain_text("mine")


def test_pathways_download_as_the_group_and_direction_just_chosen(dashboard, tmp_path):
    dashboard.open("sample=all").tab("Pathways")
    dashboard.says("raised genes were tested")
    dashboard.choose("Group", "cluster 1")
    dashboard.choose("Rank by", "Down-regulated")
    table = pd.read_csv(path := dashboard.download("Download all sets", tmp_path))
    assert path.name.endswith("_enrichment_cluster_1_lowered_genes.csv")
    assert (set(table["cluster"]), set(table["direction"])) == ({1}, {"lowered"})
    dashboard.says("lowered genes were tested")
    best = dashboard.page.locator(".enrichment tr").nth(1)
    expect(best).to_contain_text(table["set"][0][:40])
    expect(best).to_contain_text("≤ 0.002")
