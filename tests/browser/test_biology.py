"""From a table of Ensembl ids to pathways, a batch set aside and a new patient."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from subclust_core import Session
from tests.core.cohort import T_CELL, cohort, write_counts


def test_from_ensembl_counts_to_pathways_a_new_patient_and_a_session(dashboard, tmp_path):
    data, page = cohort(batch_effect=3), dashboard.page
    data.object_annotations.rename_axis("sample").to_csv(sheet := tmp_path / "sheet.csv")
    dashboard.open().upload(write_counts(data, tmp_path / "counts.csv"))
    dashboard.upload(sheet)  # While the counts are still on their way.
    dashboard.says("Found symbols for 600 of 600 Ensembl ids")
    dashboard.says("looks technical")
    dashboard.search("FKBP", option="FKBP5 (ENSG00000096060)")

    page.get_by_role("combobox", name="Set aside").select_option("batch")
    dashboard.says("best match “class”")
    dashboard.click("Before and after")
    before, after = (dashboard.drawn(f"{when} setting aside") for when in ("Before", "After"))
    gaps = [
        pd.Series(x["x"]).groupby(x["level"]).mean().diff().abs().max() for x in (before, after)
    ]
    assert gaps[1] < 0.01 * gaps[0]
    expect(page.locator(".survival")).to_contain_text("Log-rank")
    assert np.diff(dashboard.drawn("survival of cluster 0")["share"]).max() <= 0

    dashboard.tab("Pathways")
    assert "T cell receptor signaling pathway" in dashboard.drawn("enrichment")["set"]
    (gmt := tmp_path / "sets.gmt").write_text("\t".join(["<b>mine</b>", "", *T_CELL]))
    page.locator(".gmt-upload input").set_input_files(gmt)
    dashboard.wait_until_drawn("enrichment", lambda dots: set(dots["set"]) == {"<b>mine</b>"})

    dashboard.tab("Genes")
    dashboard.choose("Least log2 fold change", "1")
    expect(page.locator(".gene-table")).to_contain_text("40 genes")
    expect(page.locator(".gene-table")).to_contain_text("selection frequency")
    listed = pd.read_csv(dashboard.download("Download the list", tmp_path)).iloc[0]
    row = page.locator(".gene-table tr").nth(1)
    for text in (listed["name"], listed["id"], f"{listed['relative_weight']:.1f}"):
        expect(row).to_contain_text(text)

    dashboard.tab("New samples")
    patient = write_counts(cohort(1, seed=1), tmp_path / "patient.csv")
    page.locator(".new-samples-upload input").set_input_files(patient)
    dashboard.says("Placed 1 new sample")
    dashboard.tab("Overview")
    dashboard.wait_until_drawn("new samples", lambda drawn: drawn["name"] == ["p1_0"])
    session = Session.load(dashboard.download("Save session", tmp_path))
    assert (list(session.gene_sets), len(session.checks)) == (["<b>mine</b>"], 1)
    assert session.new_samples.object_names == ["p1_0"]

    dashboard.tab("Data")
    dashboard.choose("Gene names", "As in the file")
    dashboard.tab("Overview")
    dashboard.wait_until_drawn("weights", lambda drawn: drawn["name"] == drawn["id"])


def test_clustered_genes_show_their_profiles_in_file_order(dashboard):
    dashboard.open("sample=golub&cluster=features&n_features=100&tab=Genes")
    in_file = [f"patient {number}" for number in range(1, 39)]
    assert dashboard.drawn("profile 1")["sample"] == in_file
    expect(dashboard.page.locator(".gene-table")).to_contain_text("correlation")
    dashboard.tab("Heatmap")
    dashboard.wait_until_drawn("heatmap columns", lambda drawn: drawn["name"] == in_file)
    dashboard.choose("Order of samples", "By similarity")
    dashboard.wait_until_drawn("heatmap columns", lambda drawn: drawn["name"] != in_file)
