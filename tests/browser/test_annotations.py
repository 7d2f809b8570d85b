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
    dashboard.says(f"Selection: {card.text_content()}")
    dashboard.tab("Annotations")
    expect(page.locator(".selected-associations")).to_contain_text("and for 20 groups")


def test_a_link_keeps_a_corrected_role(dashboard):
    page = dashboard.open("sample=all&tab=Annotations").page
    dashboard.choose("role of lineage", "Technical")
    dashboard.says("which looks technical")
    page.wait_for_url("**treat=**")
    dashboard.open(page.url.partition("?")[2])
    expect(page.get_by_role("combobox", name="role of lineage")).to_have_value("technical")
