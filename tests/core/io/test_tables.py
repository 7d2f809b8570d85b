import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from subclust_core import DataError

CLEAN = "gene,a,b,c\nTP53,1234.5,2.25,-3.5\nNA,4.5,,6\nCafé,7,8.125,9\nMYC,0.5,1.5,2.5\n"
VALUES = np.array([[1234.5, 4.5, 7, 0.5], [2.25, np.nan, 8.125, 1.5], [-3.5, 6, 9, 2.5]])
HEADER, BODY = CLEAN.split("\n", 1)
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "Windows code page": CLEAN.encode("cp1252"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode()),
    "decimal commas": CONTINENTAL,
    "thousands points": CONTINENTAL.replace("1234", "1.234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "spaces": CLEAN.replace(",,", ",NA,").replace(",", "  "),
    "write.table": CLEAN.replace("gene,", "")
    .replace(",,", ",NA,")
    .replace(",", " ")
    .replace("MYC", '"MYC"'),
    "write.csv": CLEAN.replace("gene", '""'),
    "row numbers": "\n".join(f"{at or ''},{line}" for at, line in enumerate(CLEAN.split())),
    "titles": f"My experiment, March\n\n# Exported: today\n{CLEAN}",
    "padded title": f"Results,,,\n,,,\n{CLEAN},,,\n",
    "commented header": f"#{CLEAN}",
    "separator line": f"sep=;\n{CONTINENTAL}",
    "blank rows": CLEAN.replace("\n", "\n \n"),
    "units": f"{HEADER}\n,-,-,-\n{BODY}",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "spaces after separators": CLEAN.replace(",", ", "),
    "totals and a footer": f"{CLEAN}Total,1,2,3\nSource: the core facility\n",
    "typographic minus": CLEAN.replace("-", "−"),
    **{
        f"missing as {word}": CLEAN.replace(",,", f",{word},")
        for word in ("NA", "NaN", "null", "#N/A", "?", "Inf", "n/a")
    },
}


@pytest.mark.parametrize("variant", SAME)
def test_variants_give_the_clean_result(read, variant):
    dataset = read(SAME[variant])
    np.testing.assert_array_equal(dataset.values, VALUES)
    assert dataset.object_names == ["a", "b", "c"]
    assert dataset.feature_names == ["TP53", "NA", "Café", "MYC"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("8.125", "high"), "'high' is not a number .row 'Café', line 4, column 'b'"),
        (CLEAN.replace("7,8.125,9", "7,8"), "Line 4 .* 3 cells where the table has 4"),
        (CLEAN.replace("7,8.125,9", "7,8,125,9"), "Line 4 .* 5 cells"),
        (CLEAN[:-6], "cut off"),
        (CLEAN.replace("MYC", '"MYC'), "line 5 is never closed"),
        ("gene\ta\tb\nX\t1,234\t5\nY\t6\t7\n", "decimals or thousands"),
        ("gene\ta\tb\nX\t1.234\t5\nY\t6\t7\n", "decimals or thousands"),
        (HEADER, "no rows of numbers"),
        ("", "empty"),
        (b"\x80\x04\x95" + bytes(range(200)), "pickle"),
        (bytes(range(200)), "binary"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)


def test_every_refusal_has_its_option(read):
    assert np.isnan(read(CLEAN.replace("8.125", "high"), bad_cells="missing").values[1, 2])
    assert np.isnan(read(CLEAN.replace("7,8.125,9", "7,8"), bad_cells="missing").values[2, 2])
    assert read("gene\ta\tb\nX\t1,234\t5\nY\t6\t7\n", decimal=".").values[0, 0] == 1234
    assert (
        "Белок"
        in read(CLEAN.replace("Café", "Белок").encode("cp1251"), encoding="cp1251").feature_names
    )


def test_a_stray_word_far_down_is_found(read):
    rows = [f"G{at},{at},1.5" for at in range(3000)]
    rows[2500] = "G2500,7,TRUE"
    with pytest.raises(DataError, match="row 'G2500', line 2502, column 'b'"):
        read("\n".join(["gene,a,b", *rows]))


def test_annotations_are_not_samples_and_summaries_not_genes(read):
    dataset = read(
        ",,,,wt,wt,ko\nEntrez "
        "ID,symbol,Chr,Length,s1,s2,s3\nbatch,,,,1,2,1\n7157,TP53,17,2500,1,2,3\n4609,MYC,8,900,4,5,6\n367,,X,800,7,8,9\n__no_feature,,,,9,9,9\n"
    )
    assert dataset.values.tolist() == [[1, 4, 7], [2, 5, 8], [3, 6, 9]]
    assert (dataset.feature_names, dataset.feature_labels) == (
        ["7157", "4609", "367"],
        ["TP53", "MYC", "367"],
    )
    assert list(dataset.feature_annotations) == ["symbol", "Chr", "Length"]
    assert dataset.object_annotations.to_numpy().T.tolist() == [["wt", "wt", "ko"], [1, 2, 1]]
    assert any("__no_feature" in note for note in dataset.notes)


@pytest.mark.parametrize(
    ("content", "shape"),
    [
        ("length,width,class\n5.1,3.5,0\n4.9,3,1\n4.7,3.2,1\n", (3, 2)),
        (",TP53,MYC\nx,1,2\ny,2,1\nz,0,3\n", (3, 2)),
        (",GSM1,GSM2,GSM3,GSM4\np,1,2,3,4\nq,4,3,2,1\n", (4, 2)),
        ("name,age,income\nAnn,31,5000\nBob,45,4100\nCy,27,3900\n", (3, 2)),
        ("gene,0,10,20\nX,0.1,0.2,0.3\nY,0.4,0.5,0.6\n", (3, 2)),
        ("1.5,2.5\n3.5,0.5\n2.5,1.5\n", (3, 2)),
        (
            "UNIQID\tNAME\tGWEIGHT\tt0\tt1\tt2\nEWEIGHT\t\t\t1\t1\t1\nu\tone\t1\t1\t2\t3\nv\ttwo\t1\t3\t\t1\n",
            (3, 2),
        ),
    ],
)
def test_orientation_and_header(read, content, shape):
    assert read(content).values.shape == shape


def test_every_guess_can_be_corrected(read):
    content = "id,ward,x,colour,y\np,1,0.5,red,3\nq,2,1.5,blue,4\nr,1,2.5,red,5\n"
    assert read(content, objects="rows").levels == {2: ("blue", "red")}
    corrected = read(content, objects="rows", categorical=["ward"], annotation_columns=["y"])
    assert (corrected.feature_names, corrected.levels) == (["ward", "x"], {0: ("1", "2")})
    assert list(corrected.object_annotations) == ["colour", "y"]
    assert read(content, objects="rows", id_column="colour").object_names == ["red", "blue", "red"]
    assert read(CLEAN, objects="rows", skip_rows=2, header=False).values.shape == (3, 3)
    assert list(read(CLEAN, annotation_rows=1).object_annotations) == ["TP53"]
    assert read(f"{CLEAN}Total,1,2,3\n", summary_rows="keep").feature_names[-1] == "Total"
    with pytest.raises(DataError, match="but the columns are"):
        read(CLEAN, id_column="symbol")


def test_oddities_are_noted(read):
    dataset = read("gene,a,a,c\nTP53,1,1,3\nTP53,4,4,inf\n2-Sep,7,7,7\n44621,1,1,2\nMYC,0,0,1\n")
    assert dataset.object_names == ["a", "a", "c"]
    for text in (
        "Infinite",
        "Duplicate sample names",
        "Duplicate feature names",
        "'2-Sep', '44621'",
        "Constant",
        "a = a",
    ):
        assert text in " ".join(dataset.notes)


@given(
    seed=st.integers(0, 1000),
    names=st.lists(
        st.text("abc ,;\"\t'<é", min_size=1).map(lambda text: f"g{text}x"), min_size=2, max_size=8
    ),
    delimiter=st.sampled_from(",;\t"),
    width=st.integers(2, 12),
)
def test_what_pandas_writes_is_read_back(read, seed, names, delimiter, width):
    values = np.random.default_rng(seed).normal(size=(len(names), width))
    table = pd.DataFrame(values, pd.Index(names, name="gene")).add_prefix("s")
    dataset = read(table.to_csv(sep=delimiter, decimal="," if delimiter == ";" else "."))
    assert dataset.feature_names == names
    np.testing.assert_allclose(dataset.values.T, values, rtol=1e-11)
