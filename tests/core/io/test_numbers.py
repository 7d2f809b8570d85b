"""Numbers in any spelling, in small tables and in those that take several blocks."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from subclust_core import DataError, read_dataset
from subclust_core.io.tables.cells import parse_texts

ORDINARY = st.from_regex(r"-?[0-9]{1,6}(\.[0-9]{0,6})?([eE][+-]?0?[0-3])?|NA|", fullmatch=True)


@given(st.lists(ORDINARY, min_size=1, max_size=5), st.sampled_from([[], ["word"], ["a\tb\nc"]]))
def test_ordinary_cells_are_read_alike_with_or_without_a_word_among_them(cells, words):
    expected = [np.nan if cell in ("", "NA") else float(cell) for cell in cells]
    numbers, is_irregular = parse_texts(cells + words, ".")
    np.testing.assert_allclose(numbers[: len(cells)], expected, rtol=1e-15)
    assert is_irregular.tolist() == [False] * len(cells) + [True] * len(words)


def test_a_hash_that_looks_like_a_huge_number_is_text(read):
    dataset = read("sample,MYC,TP53,hash\na,1,2,81e3104049863b72\nb,3,4,4e492493924924\nc,5,6,x\n")
    assert dataset.object_columns["hash"].type.value == "categorical"
    with pytest.raises(DataError, match="'4e492493924924' is not a number"):
        read("gene,a,b\nTP53,1,2\nMYC,3,4\nEGFR,5,4e492493924924\nACTB,7,8\n")


def test_a_cell_may_be_longer_than_csv_allows_by_default(read):
    assert read(
        f"gene,ids,a,b\nTP53,{'1;' * 100_000},1,2\nMYC,3;4,5,6\n", delimiter=","
    ).values.shape == (2, 2)


@pytest.fixture(scope="module")
def table():
    random = np.random.default_rng(0)
    values = random.normal(0, 50, (5000, 100)).round(3)
    values[random.random(values.shape) < 0.01] = np.nan
    genes = pd.Index([f"gene {number}, human" for number in range(5000)], name="gene")
    return pd.DataFrame(values, genes).add_prefix("sample")


@pytest.mark.parametrize("style", [{}, {"sep": "\t", "na_rep": "NA"}, {"sep": ";", "decimal": ","}])
def test_a_large_file(table, style, tmp_path):
    table.to_csv(path := tmp_path / "large.csv", **style)
    np.testing.assert_array_equal(read_dataset(path).values, table.T)


def test_odd_cells_in_a_large_file(table, tmp_path):
    odd = table.astype(object)
    odd.iloc[3000, 7] = "n.d."
    odd.to_csv(path := tmp_path / "large.csv")
    expected = table.copy()
    expected.iloc[3000, 7] = np.nan
    np.testing.assert_array_equal(read_dataset(path).values, expected.T)
    odd.iloc[3000, 7] = "12abc"
    odd.to_csv(path)
    with pytest.raises(DataError, match=r"12abc.*gene 3000.*sample7"):
        read_dataset(path)
