"""A tiny file of each format, all holding the same two samples and three genes."""

import gzip
import io
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
from scipy import sparse

R_FILES = Path(__file__).with_name("r")
VALUES = [[1, 0, 5], [2, 4, 0]]
GENES = ["g1", "g2", "g3"]
ROWS = "g1\t1\t2\ng2\t0\t4\ng3\t5\t0\n"
MATRIX_MARKET = (
    "%%MatrixMarket matrix coordinate integer general\n3 2 4\n1 1 1\n1 2 2\n2 2 4\n3 1 5\n"
)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for name, content in files.items():
            (member := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(member, io.BytesIO(content.encode()))
    return gzip.compress(buffer.getvalue(), mtime=0)


def workbook(sheets):
    """`sheets` maps each name to cells by (row, column)."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "d-mmm"}) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for position, value in cells.items():
                sheet.write(*position, value)
    return buffer.getvalue()


def cells(rows, top=0):
    return {
        (top + row, 1 + column): x for row, line in enumerate(rows) for column, x in enumerate(line)
    }


def tenx_hdf5(h5py, **changes):
    matrix, buffer = sparse.csr_array(np.array(VALUES)), io.BytesIO()
    parts = {
        "data": matrix.data,
        "indices": matrix.indices,
        "indptr": matrix.indptr,
        "shape": [3, 2],
    }
    parts |= {
        "barcodes": [b"GSM1", b"GSM2"],
        "genes": GENES,
        "gene_names": ["A", "B", "C"],
        **changes,
    }
    with h5py.File(buffer, "w") as file:
        for name, part in parts.items():
            file[f"hg19/{name}"] = part
    return buffer.getvalue()


def family_sample(number, values):
    rows = "".join(f"{gene}\t{value}\n" for gene, value in zip(GENES, values, strict=True))
    return (
        f"^SAMPLE = GSM{number}\n!Sample_characteristics_ch1 = class: {'xy'[number - 1]}\n"
        f"!sample_table_begin\nID_REF\tVALUE\n{rows}!sample_table_end\n"
    )


def rcc(counts):
    probes = "".join(f"Endogenous,{gene},NM_1,{count}\n" for gene, count in counts)
    return (
        "<Header>\nFileVersion,1.7\n</Header>\n\n<Lane_Attributes>\nID,1\nBindingDensity,0.5\n"
        f"</Lane_Attributes>\n\n<Code_Summary>\nCodeClass,Name,Accession,Count\n{probes}"
        "Positive,POS_A(128),ERCC_00117.1,9000\n</Code_Summary>\n"
    )


def loom(h5py):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file["matrix"] = list(zip(*VALUES, strict=True))
        file["row_attrs/Gene"], file["col_attrs/CellID"] = GENES, ["GSM1", "GSM2"]
    return buffer.getvalue()


TABLE = [["gene", "GSM1", "GSM2"], *zip(GENES, *VALUES, strict=True)]
FILES = {
    "a.gct": "#1.2\n3\t2\nName\tDescription\tGSM1\tGSM2\ng1\t7\t1\t2\ng2\t8\t0\t4\ng3\t9\t5\t0\n",
    "b.gct": f"#1.3\n3\t2\t0\t2\nid\tGSM1\tGSM2\nclass\tx\ty\nvolume\t10\t20\n{ROWS}",
    "series.txt": (
        '!Series_title\t"T"\n!Sample_characteristics_ch1\t"class: x"\t"class: y"\n'
        f'!series_matrix_table_begin\n"ID_REF"\t"GSM1"\t"GSM2"\n{ROWS}!series_matrix_table_end\n'
    ),
    "gds.soft": (
        "^DATASET = GDS1\n!subset_description = x\n!subset_sample_id = GSM1\n!subset_type = class\n"
        "!subset_description = y\n!subset_sample_id = GSM2\n!subset_type = class\n"
        f"!dataset_table_begin\nID_REF\tGSM1\tGSM2\n{ROWS}!dataset_table_end\n"
    ),
    "family.soft": "^SERIES = GSE1\n" + family_sample(1, VALUES[0]) + family_sample(2, VALUES[1]),
    "a.arff": (
        "% note\n@relation r\n@attribute g1 numeric\n@attribute 'g2' real\n@attribute g3 integer\n"
        "@attribute class {x, y}\n@data\n{0 1, 2 5}\n2, 4, 0, 'y'\n"
    ),
    "proteinGroups.txt": (
        "Protein IDs\tMajority protein IDs\tIntensity\tIntensity A\tLFQ intensity A\tLFQ "
        "intensity B\tReverse\ng1\tg1\t9\t9\t1\t2\t\ng2\tg2\t9\t9\t0\t4\t+\ng3\tg3\t9\t9\t5\t0\t\n"
    ),
    "a.xlsx": workbook(
        {"notes": {(0, 0): "read me"}, "counts": {(0, 0): "Title", **cells(TABLE, 2)}}
    ),
    "a.tsv.gz": gzip.compress(f"gene\tGSM1\tGSM2\n{ROWS}".encode(), mtime=0),
    "10x.zip": zipped(
        {
            "run/matrix.mtx": MATRIX_MARKET,
            "run/barcodes.tsv": "GSM1\nGSM2\n",
            "run/features.tsv.gz": gzip.compress(b"g1\tA\ng2\tB\ng3\tC\n", mtime=0),
            "__MACOSX/._matrix.mtx": b"\0\5",
        }
    ),
    "a.parquet": pd.DataFrame(TABLE[1:], columns=TABLE[0]).to_parquet(),
    "a.tar.gz": tarred({"a.tsv": f"gene\tGSM1\tGSM2\n{ROWS}"}),
    "perseus.txt": "GSM1\tGSM2\tGene\n#!{Type}E\tE\tT\n1\t2\tg1\n0\t4\tg2\n5\t0\tg3\n",
    "frame.rds": (R_FILES / "frame.rds").read_bytes(),
    "matrix.rds": (R_FILES / "matrix.rds").read_bytes(),
    "sparse.rds": (R_FILES / "sparse.rds").read_bytes(),
    "eset.rds": gzip.decompress((R_FILES / "eset.rds").read_bytes()),
    "rcc.zip": zipped(
        {f"GSM{at}.RCC": rcc(zip(GENES, x, strict=True)) for at, x in enumerate(VALUES, 1)}
    ),
    "nsolver.csv": "File Name,,,GSM1.RCC,GSM2.RCC\nLane ID,,,1,2\n"
    + "".join(f"Endogenous,{gene},NM_1,{first},{second}\n" for gene, first, second in TABLE[1:]),
    "htseq.zip": zipped(
        {
            "GSM2.counts.txt": "g3\t0\ng2\t4\ng1\t2\n__no_feature\t7\n",
            "GSM1.counts.txt": "g1\t1\ng2\t0\ng3\t5\n__no_feature\t9\n",
        }
    ),
}
FILES = {name: x if isinstance(x, bytes) else x.encode() for name, x in FILES.items()}
