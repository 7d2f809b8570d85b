import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.core.io.examples import TABLE, cells, workbook


def counts(n_genes=300):
    random = np.random.default_rng(0)
    levels = random.lognormal(5, 2, (n_genes, 2)).repeat(4, axis=1) * np.tile([1, 5], 4)
    genes = pd.Index([f"G{at}" for at in range(n_genes)], name="gene")
    return pd.DataFrame(random.poisson(levels), genes).add_prefix("s")


def test_preview_corrections_sample_sheet_and_preparation(dashboard, tmp_path):
    matrix, sheet = tmp_path / "counts.csv", tmp_path / "sheet.csv"
    counts().assign(Length=900).to_csv(matrix)
    sheet.write_text(
        "name,<b>group</b>\n" + "".join(f"s{at},{'ab'[at // 4]}\n" for at in range(1, 8))
    )
    dashboard.open().upload(matrix)
    dashboard.says("counts.csv: 8 samples")
    dashboard.click("Check how it was read")
    expect(dashboard.page.locator("td.annotation").first).to_have_text("900")
    dashboard.says("The values look like raw counts")
    before, after = (
        dashboard.drawn(f"{when} normalising")["median"] for when in ("Before", "After")
    )
    assert max(before) / min(before) > 4 > 1.2 > max(after) / min(after)

    dashboard.page.locator(".sheet-upload input").set_input_files(sheet)
    dashboard.shows("agreement with <b>group</b> 1.00")
    dashboard.says("Not in the sample sheet: 's0'")

    dashboard.click("More steps")
    dashboard.choose("Normalisation", "None")
    dashboard.wait_until_drawn("After normalising", lambda boxes: max(boxes["median"]) > 100)

    dashboard.choose("Annotation rows", "2")
    dashboard.says("8 samples × 298 genes")


def test_a_refused_file_is_mended_from_the_page_and_sheets_are_chosen(dashboard, tmp_path):
    path = tmp_path / "counts.csv"
    path.write_text(counts().to_csv().replace("\nG7,", "\nG7,about "))
    dashboard.open().upload(path)
    expect(dashboard.error).to_contain_text("row 'G7'")
    dashboard.tab("Data")
    dashboard.choose("Bad cells", "read as missing")
    dashboard.says("counts.csv: 8 samples")

    path = tmp_path / "book.xlsx"
    path.write_bytes(workbook({"big": cells([*TABLE, ["g4", 1, 9]]), "small": cells(TABLE)}))
    dashboard.upload(path)
    dashboard.says("2 samples × 4 genes")
    dashboard.choose("Sheet", "small")
    dashboard.says("2 samples × 3 genes")


def test_pasting_and_several_files(dashboard, tmp_path):
    dashboard.open().tab("Data")
    dashboard.click("Paste a table")
    dashboard.page.get_by_role("textbox", name="Pasted table").fill(counts(20).to_csv(sep="\t"))
    dashboard.click("Read the pasted table")
    dashboard.says("the pasted table: 8 samples")
    for name, column in counts().iloc[:, :5].items():
        column.to_csv(tmp_path / f"{name}.txt", sep="\t", header=False)
    dashboard.upload(*tmp_path.glob("*.txt"))
    dashboard.says("5 files: 5 samples")


@pytest.mark.exhaustive
def test_an_upload_of_over_200_megabytes(dashboard, tmp_path):
    rows = [
        ",".join(f"{x:.15f}" for x in row)
        for row in np.random.default_rng(0).normal(size=(100, 300))
    ]
    path = tmp_path / "large.csv"
    with path.open("w") as file:
        file.write("gene," + ",".join(f"s{at}" for at in range(300)) + "\n")
        file.writelines(f"G{at},{rows[at % 100]}\n" for at in range(40_000))
    assert path.stat().st_size > 210e6
    dashboard.open().upload(path)
    dashboard.says("Uploading")
    expect(dashboard.remark).to_contain_text("large.csv: 300 samples", timeout=180_000)
    dashboard.says("300 samples × 40,000 genes")
    path.unlink()
