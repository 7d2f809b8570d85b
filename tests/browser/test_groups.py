"""The Groups tab."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect
from sklearn.metrics import adjusted_rand_score

from subclust_core import Session, load_sample
from subclust_core.plot_data.palette import GROUP_COLOR
from tests.core.test_adjustment import LOUD, QUIET, two_groupings


def clusters_match(dashboard, truth):
    dashboard.wait_until_drawn(
        "map", lambda points: adjusted_rand_score(truth, points["cluster"]) == 1
    )


def test_from_the_overview_to_a_hidden_group_and_back(dashboard, tmp_path):
    genes = pd.Index([f"<u>G{at}</u>" for at in range(300)], name="gene")
    table = pd.DataFrame(two_groupings(quiet_shift=6).values.T, genes).add_prefix("s")
    table.to_csv(path := tmp_path / "two.csv")
    dashboard.open().upload(path)
    dashboard.says("two.csv: 40 samples")
    clusters_match(dashboard, LOUD)
    assert dashboard.page.get_by_role("tab").all_inner_texts()[:2] == ["Clusters", "Other groups"]
    dashboard.click("1 other strong group")

    cards = dashboard.page.locator(".card")
    expect(cards.filter(has_text=re.compile("strong, p [=≤] "))).to_have_count(2)
    expect(quiet := cards.nth(1)).to_contain_text(
        re.compile(r"10 samples.*none of your annotations.*<u>G1")
    )
    expect(cards.nth(2)).to_contain_text("weak")
    assert dashboard.drawn("hidden groups")["group"].count(2) == 10
    quiet.locator("img").click()
    expect(dashboard.selection).to_have_text("hidden group 2: 10 samples")
    dashboard.says("Group 2, on ")
    expect(dashboard.page.locator(".group-genes tr[data-row]").first).to_contain_text("<u>G1")
    dashboard.wait_until_drawn("group map", lambda dots: dots["color"].count(GROUP_COLOR) == 10)
    curve = dashboard.wait_until_drawn("group importance", lambda x: min(x["shift"][:10]) > 1)
    named = quiet.locator(".genes [title]").all_inner_texts()
    assert curve["name"][:4] == named

    quiet.get_by_role("button", name="Cluster on these genes").click()
    clusters_match(dashboard, QUIET)
    dashboard.click(re.compile(r"On \d+ chosen genes"))
    clusters_match(dashboard, LOUD)
    dashboard.tab("Groups")
    cards.first.get_by_role("button", name="Look past this").click()
    clusters_match(dashboard, QUIET)

    saved = dashboard.download("Save session", tmp_path)
    assert Session.load(saved).discovery[1].members.tolist() == np.flatnonzero(QUIET).tolist()
    assert "Hidden groups" in dashboard.download("Download", tmp_path).read_text()
    dashboard.click("Looking past 1 group")
    clusters_match(dashboard, LOUD)
    dashboard.upload(saved)
    clusters_match(dashboard, QUIET)
    dashboard.says("Looking past 1 group")


def test_alls_hidden_subtype_is_named_and_can_be_linked(new_dashboard):
    dashboard = new_dashboard().open("sample=all&tab=Groups")
    card = dashboard.page.locator(".card", has_text="ALL1/AF4").first
    card.get_by_role("button", name="Cluster on these genes").click()
    expect(dashboard.page).to_have_url(re.compile("&features="))
    other = new_dashboard().open(dashboard.page.url.partition("?")[2])
    annotations = load_sample("all").object_annotations
    truth = (annotations == "ALL1/AF4").any(axis=1)
    assert adjusted_rand_score(truth, other.drawn("map")["cluster"]) > 0.7


def test_the_lesson_finds_the_second_grouping(dashboard):
    dashboard.page.goto(f"{dashboard.address}/app?lesson=groups")
    for title in ("k-means finds the loudest", "A second grouping"):
        dashboard.says(title)
        dashboard.page.locator(".lesson-step").click()
    dashboard.says("That group is stronger than")
    expect(dashboard.page.locator(".equation")).to_contain_text("with the mutation: 1.00")
