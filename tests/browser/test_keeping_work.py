"""Nothing that a user has done is lost to a reload, a second file or a slip."""

import pandas as pd
from playwright.sync_api import expect

from subclust_core import Session
from tests.core.cohort import cohort, write_counts

DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    const event = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
    document.querySelector("main").dispatchEvent(event);
}"""


def test_work_outlasts_slips_other_files_and_a_reload_and_no_link_shares_it(
    new_dashboard, tmp_path
):
    dashboard, data = new_dashboard().open(), cohort()
    page, summary = dashboard.page, dashboard.page.get_by_role("region", name="Summary")
    dashboard.upload(counts := write_counts(data, tmp_path / "counts.csv"))
    for text in ("treated as raw counts", "has the most evidence", "Every cluster comes back"):
        expect(summary).to_contain_text(text)
    expect(page.locator(".clustered")).to_contain_text(
        f"samples (36), such as {data.object_names[0]}"
    )
    page.evaluate(DROP, ["a.csv", data.object_annotations.rename_axis("sample").to_csv()])
    expect(summary).to_contain_text("best match “class”")

    dashboard.search(data.object_names[3])
    dashboard.says(f"{data.object_names[3]} is in cluster")
    dashboard.status.get_by_role("button").first.click()
    expect(dashboard.selection).to_contain_text("cluster 0")
    page.get_by_label("Group name").fill("<i>T</i>")
    dashboard.click("Rename")
    expect(dashboard.selection).to_contain_text("0: <i>T</i>")
    page.keyboard.press("Control+z")
    expect(dashboard.selection).to_contain_text("cluster 0")
    dashboard.click("Redo")
    expect(dashboard.selection).to_contain_text("0: <i>T</i>")

    dashboard.choose("Linkage", "Single")
    saved = Session.load(dashboard.download("Save session", tmp_path))
    assert (saved.result.settings.linkage, saved.result.cluster_names[0]) == ("single", "<i>T</i>")

    table = pd.read_csv(counts, index_col=0).add_prefix("later ")
    table.assign(odd=table.sum(axis=1)).to_csv(later := tmp_path / "later.csv")
    dashboard.upload(later)
    dashboard.click("A data set of its own")
    dashboard.says("'odd'")
    dashboard.click("Leave it out")
    dashboard.says(f"later.csv: {len(data.object_names)} samples")

    page.reload()
    dashboard.says("later.csv: ")
    dashboard.choose("Data set", "Your file: counts.csv")
    expect(dashboard.selection).to_contain_text("0: <i>T</i>")
    dashboard.click("Undo")
    dashboard.says("later.csv: ")
    assert page.url == f"{dashboard.address}/app"
    assert "counts.csv" not in page.request.get(page.url).text()
