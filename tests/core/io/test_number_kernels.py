"""The quick way through large files gives what the careful one gives, or declines."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from subclust_core import DataError, read_dataset
from subclust_core.io.delimited import number_kernels
from subclust_core.io.delimited.number_kernels import fill_plain

ORDINARY = st.from_regex(r"-?[0-9]{1,6}(\.[0-9]{0,6})?([eE][+-]?0?[0-3])?|NA|", fullmatch=True)
LONG = st.from_regex(r"-?[0-9]{0,22}\.?[0-9]{0,22}(e[+-]?[0-9]{1,3})?", fullmatch=True)


def quickly(text, n_rows=1, is_numeric=(False, True, True)):
    out = np.empty((n_rows, sum(is_numeric)))
    return out if fill_plain(text.encode(), ",", ".", np.array(is_numeric), out) else None


def value_of(cell):
    return np.nan if cell in ("", "NA") else float(cell)


@given(st.sampled_from(["g", "", '"a, b"', "é 1"]), ORDINARY, ORDINARY)
def test_ordinary_cells_are_read_exactly(name, first, second):
    expected = [[value_of(first), value_of(second)]] * 2
    np.testing.assert_array_equal(quickly(f"{name},{first},{second}\n" * 2, 2), expected)


@settings(max_examples=1000)
@given(LONG | st.text('019.-+eENA" ,\n', max_size=6))
def test_any_other_cell_is_read_exactly_or_declined(cell):
    if (found := quickly(f"g,{cell},1\n")) is not None:
        np.testing.assert_array_equal(found, [[value_of(cell), 1]])


@pytest.mark.parametrize(
    "text",
    [
        "",
        "g,1,2",
        "g,1\n",
        "g,1,2,3\n",
        "g,1,2\n" * 2,
        '"g,1,2\n',
        'g",1,2\n',
        "g,-,2\n",
        "g,1e,2\n",
    ]
    + [f"g,{number},2\n" for number in (2**53 + 1, 2**64 + 5, "1e-23", "1e16")],
)
def test_irregular_rows_and_inexact_numbers_are_declined(text):
    assert quickly(text) is None


@pytest.fixture(scope="module")
def table():
    random = np.random.default_rng(0)
    values = random.normal(0, 50, (5000, 100)).round(3)
    values[random.random(values.shape) < 0.01] = np.nan
    genes = pd.Index([f"gene {number}, human" for number in range(5000)], name="gene")
    return pd.DataFrame(values, genes).add_prefix("sample")


@pytest.mark.parametrize("style", [{}, {"sep": "\t", "na_rep": "NA"}, {"sep": ";", "decimal": ","}])
def test_a_large_file_takes_the_quick_way(table, style, tmp_path, monkeypatch):
    table.to_csv(path := tmp_path / "large.csv", **style)
    answers = []
    monkeypatch.setattr(
        number_kernels,
        "fill_plain",
        lambda *given: answers.append(fill_plain(*given)) or answers[-1],
    )
    np.testing.assert_array_equal(read_dataset(path).values, table.T)
    assert set(answers) == {True}


def test_odd_cells_in_a_large_file_get_the_careful_reading(table, tmp_path):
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
