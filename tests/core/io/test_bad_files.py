"""Whatever the bytes, a reader gives a dataset or a DataError, and never a wrong matrix."""

import gzip
import lzma
import pickle
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from subclust_core import DataError, read_dataset
from subclust_core.io import limits
from subclust_core.io.gene_set_files import read_gene_sets
from tests.core.io.examples import (
    FILES,
    MATRIX_MARKET,
    R_FILES,
    loom,
    rcc,
    tenx_hdf5,
    workbook,
    zipped,
)

SELF_CHECKING = [
    "a.gct",
    "b.gct",
    "series.txt",
    "gds.soft",
    "a.xlsx",
    "a.tsv.gz",
    "10x.zip",
    "htseq.zip",
    "a.parquet",
    "matrix.rds",
    "eset.rds",
]
OTHER_FILES = {
    "classes.cls": b"2 2 1\n# x y\n0 1\n",
    "profile.cls": b"#numeric\n#dose\n0.5 1\n",
    "sets.gmt": b"first\tabout it\tg1\tg2\nsecond\t\tg3,1.0\n",
    "sheet.csv": b",sample,group\n1,GSM1,x\n2,GSM2,y\n",
    "lane.RCC": rcc([("g1", 1), ("g2", 5)]).encode(),
    "seurat.rds": lzma.decompress((R_FILES / "seurat5_split.rds").read_bytes()),
    "crowded.RData": lzma.decompress((R_FILES / "crowded.RData").read_bytes()),
}
SCRAPS = [b"", b"\t", b"\n", b'"', b"x", b"9", b",", b"#", b"\xff", b"\x00", b"\x7f"]
SUFFIXES = ["csv", "gct", "xlsx", "h5ad", "mtx", "gz", "zip", "arff", "cls"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("content", [b"", b" \n\n"])
def test_empty_files(read, suffix, content):
    with pytest.raises(DataError):
        read(content, f"a.{suffix}")


@settings(max_examples=200)
@given(st.sampled_from(SELF_CHECKING), st.floats(0, 1))
def test_truncated_files(read, name, share):
    # A cut in the last few bytes can lose nothing that a format needs.
    whole = FILES[name]
    with pytest.raises(DataError):
        read(whole[: int(share * (len(whole) - (3 if name.endswith("gct") else 26)))], name)


@given(
    st.randoms(use_true_random=False),
    st.sampled_from([b"", b"\x1f\x8b", b"PK\x03\x04", b"\x89HDF\r\n\x1a\n", b"\xd0\xcf\x11\xe0"]),
)
def test_binary_files(read, random, magic):
    with pytest.raises(DataError):
        read(magic + random.randbytes(500))


@settings(max_examples=600)
@given(
    st.sampled_from(sorted(FILES)),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 12),
            st.sampled_from([b"", b"\t", b"\n", b'"', b"x", b"9", b",", b"\xff"]),
        ),
        max_size=3,
    ),
)
@pytest.mark.exhaustive
def test_damaged_files_raise_nothing_else(read, name, edits):
    content = FILES[name]
    for share, removed, inserted in edits:
        at = int(share * len(content))
        content = content[:at] + inserted + content[at + removed :]
    with suppress(DataError):
        dataset = read(content, name)
        assert dataset.values.shape == (len(dataset.object_names), len(dataset.feature_names))


@settings(max_examples=400)
@given(st.sampled_from(sorted(FILES)), st.randoms(use_true_random=True))
@pytest.mark.exhaustive
def test_flipped_bits_raise_nothing_else(read, name, random):
    content = bytearray(FILES[name])
    content[random.randrange(len(content))] ^= 1 << random.randrange(8)
    with suppress(DataError):
        assert read(bytes(content), name).values.size


@pytest.mark.parametrize("build", [tenx_hdf5, loom])
@given(random=st.randoms(use_true_random=True))
def test_damaged_hdf5_raises_nothing_else(read, build, random):
    content = bytearray(build(pytest.importorskip("h5py")))
    content[random.choice([at for at, byte in enumerate(content) if byte])] ^= 1
    with suppress(DataError):
        assert read(bytes(content), "a.h5").values.size


@settings(max_examples=400)
@given(st.sampled_from(sorted(OTHER_FILES)), st.randoms(use_true_random=True))
@pytest.mark.exhaustive
def test_damaged_side_files_and_containers_raise_nothing_else(write, name, random):
    content = bytearray(OTHER_FILES[name])
    at = random.randrange(len(content))
    content[at : at + random.choice([1, 1, 5, len(content)])] = random.choice(SCRAPS)
    path, matrix = write(bytes(content), name), write(FILES["a.gct"], "matrix.gct")
    with suppress(DataError):
        if name.endswith(".gmt"):
            assert all(read_gene_sets(path).values())
        elif name.startswith("sheet"):
            assert read_dataset(matrix, sample_sheet=path).values.shape == (2, 3)
        else:
            assert read_dataset([matrix, path] if name.endswith(".cls") else path).values.size


@settings(max_examples=400)
@given(st.text('ab1 2.,;\t\n"#-', max_size=40))
def test_any_text_raises_nothing_else(read, text):
    with suppress(DataError):
        assert read(text).values.size


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.gct", "#1.2\n900000\t900000\nName\tDescription\ta\ng\td\t1\n"),
        ("a.mtx", MATRIX_MARKET.replace("3 2 4", "2000000000 2000000000 4")),
        ("a.mtx", MATRIX_MARKET.replace("3 2 4", "3 2 9000000000")),
        ("a.xlsx", workbook({"corners": {(0, 0): 1, (1_000_000, 16_000): 2}})),
        (
            "a.csv",
            "a," * 30_000 + "a\n" + "1," * 30_000 + "1\n" + "1," * 30_000 + "1\n" + "\n" * 30_000,
        ),
    ],
    ids=["gct", "mtx shape", "mtx entries", "xlsx", "csv"],
)
def test_a_small_file_cannot_declare_a_huge_matrix(read, name, content):
    with pytest.raises(DataError, match="over the limit"):
        read(content, name)


def test_a_small_file_cannot_unpack_without_bound(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**21)
    rows = b"g,1,2\n" * 10**6
    for content in (gzip.compress(rows), zipped({"a.csv": rows})):
        with pytest.raises(DataError, match="unpacks to more than"):
            read(content)


def test_hdf5_cannot_reach_other_files_or_out_of_bounds(read, write):
    h5py = pytest.importorskip("h5py")
    other = write(tenx_hdf5(h5py), "other.h5")
    with pytest.raises(DataError, match="links to other data"):
        read(tenx_hdf5(h5py, data=h5py.ExternalLink(str(other), "hg19/data")), "a.h5")
    with pytest.raises(DataError, match="damaged"):
        read(tenx_hdf5(h5py, indices=[0, 2, 0, 99]), "a.h5")
    with h5py.File(other, "a") as file:
        file.create_dataset("huge", (10**6, 10**6), "f8", chunks=(10, 10))
    with pytest.raises(DataError, match="unpacks to more than"):
        read_dataset(other)


def test_pickles_and_missing_paths(read, tmp_path):
    with pytest.raises(DataError):
        read(pickle.dumps({"values": [1.5] * 20}), "a.pkl")
    with pytest.raises(DataError, match="Check the path"):
        read_dataset(tmp_path / "absent.csv")


@pytest.mark.parametrize("fault", [DeprecationWarning, TypeError, ValueError, KeyError, OSError])
@pytest.mark.parametrize(
    ("name", "step"),
    [
        ("a.xlsx", "formats.excel._cell"),
        ("a.parquet", "formats.parquet.table_of_frame"),
        ("eset.rds", "formats.r.reading.ranked_parts"),
        ("10x.zip", "formats.matrix_market._orientation"),
        ("a.tsv.gz", "reading.review"),
    ],
)
def test_a_fault_of_ours_is_not_blamed_on_the_file(read, monkeypatch, name, step, fault):
    def fail(*arguments):
        raise fault("ours")

    monkeypatch.setattr(f"subclust_core.io.{step}", fail)
    with pytest.raises((fault, DataError), match=r"ours|fault may be subclust's"):
        read(FILES[name], name)


def test_a_parsers_warning_is_not_blamed_on_the_file(read, monkeypatch):
    # A DeprecationWarning that was turned into an error, from inside the gzip module.
    def warn(*arguments, **options):
        raise DeprecationWarning("old")

    monkeypatch.setattr(gzip, "GzipFile", warn)
    with pytest.raises(DeprecationWarning):
        read(FILES["a.tsv.gz"], "a.tsv.gz")
