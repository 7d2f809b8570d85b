import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.core.cohort import cohort, write_counts


def test_survival_is_asked_about_corrected_and_then_on_every_card(dashboard, tmp_path):
    data, page = cohort(60), dashboard.open().page
    given = data.object_annotations
    columns = {
        "time": given["os_months"],
        "censor": (given["os_status"] == "0:LIVING").astype(int),
        "<b>weeks</b>": np.arange(60) // 6 + 1,
    }
    pd.DataFrame(columns).rename_axis("sample").to_csv(sheet := tmp_path / "sheet.csv")
    dashboard.upload(write_counts(data, tmp_path / "counts.csv"))
    dashboard.says("counts.csv: 60 samples")
    dashboard.upload(sheet)
    dashboard.tab("Annotations")
    expect(page.locator(".associations")).to_contain_text("the event, or censoring?")
    expect(page.locator(".column-types")).to_contain_text("could be codes")

    dashboard.choose("role of censor", "Censoring")
    expect(page.locator(".survival")).to_contain_text("(censor = 0)")
    expect(page.locator(".survival")).to_contain_text("Number at risk")
    dashboard.choose("type of <b>weeks</b>", "categorical")
    expect(page.locator(".column-types")).not_to_contain_text("could be codes")

    dashboard.tab("Groups")
    card = page.locator(".card .match").first
    expect(card).to_contain_text("survival (median")
    card.click()
    dashboard.says(f"Hidden group 1: {card.text_content()}")
    expect(page.get_by_role("heading", name="Survival of the selected group")).to_be_visible()
    for name in ("hidden group 1", "the rest"):
        shares = dashboard.drawn(f"survival of {name}")["share"]
        assert shares[0] == 1 > shares[-1]
    dashboard.tab("Annotations")
    expect(page.locator(".selected-associations")).to_contain_text("the other groups of this kind")


def test_a_link_keeps_a_corrected_role(dashboard):
    page = dashboard.open("sample=all&tab=Annotations").page
    dashboard.choose("role of lineage", "Technical")
    dashboard.says("which looks technical")
    page.wait_for_url("**treat=**")
    dashboard.open(page.url.partition("?")[2])
    expect(page.get_by_role("combobox", name="role of lineage")).to_have_value("technical")


def test_the_event_follows_the_time_and_a_corrected_sheet_replaces_the_first(dashboard, tmp_path):
    data, page, rows = cohort(60), dashboard.open().page, np.arange(60)
    sheet = data.object_annotations[["os_months", "os_status"]].rename_axis("sample")
    sheet = sheet.assign(
        pfs_months=rows + 0.5,
        pfs_status=rows % 3 > 0,
        end=np.array(["well", "ill", "<b>worse</b>"])[rows % 3],
    )
    sheet.to_csv(path := tmp_path / "metadata.csv")
    dashboard.upload(write_counts(data, tmp_path / "counts.csv"))
    dashboard.says("counts.csv: 60 samples")
    dashboard.upload(path)
    dashboard.says("Survival differs between the clusters")
    dashboard.tab("Annotations")
    survival = page.locator(".survival")
    dashboard.choose("Time", "pfs_months")
    expect(survival).to_contain_text("40 events (pfs_status = True)")

    dashboard.choose("Event", "end")
    expect(page.get_by_text("until you say which of its values")).to_be_visible()
    dashboard.choose("Event values", "ill")
    expect(survival).to_contain_text("20 events (end = ill)")
    dashboard.choose("Event values", "<b>worse</b>")
    expect(survival).to_contain_text("40 events (end = ill or <b>worse</b>)")

    sheet.assign(end=np.where(rows < 30, "ill", "well")).to_csv(path)
    dashboard.upload(path)
    dashboard.says("The columns of metadata.csv replace the earlier")
    expect(survival).to_contain_text("30 events (end = ill)")
    expect(page.locator(".column-types")).not_to_contain_text("(2)")
