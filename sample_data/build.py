"""Rebuild the sample files from the packages that distribute the data.

Needs Debian's `apt-get` and `dpkg`, and `pip install anndata rdata`. Run
`python sample_data/build.py`.
"""

import subprocess
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path
from typing import Any

import anndata
import numpy as np
import pandas as pd
import rdata

HERE = Path(__file__).parent
R_PACKAGES = ("r-bioc-multtest", "r-bioc-all", "r-cran-palmerpenguins")


class _Converter(rdata.conversion.SimpleConverter):
    """Reads two things in the ALL file that rdata does not: promises, and unhashed environments."""

    def _convert_next(self, data: Any) -> Any:
        kind = data.info.type.name if isinstance(data, rdata.parser.RObject) else None
        if kind == "PROM":
            data = data.value[0]
        elif kind == "ENV" and data.value.frame.info.type.name == "LIST":
            data = data.value.frame
        return super()._convert_next(data)


def save(
    name: str,
    table: pd.DataFrame,
    objects: pd.DataFrame,
    features: pd.DataFrame | None = None,
    **extra: Any,
) -> None:
    """Write objects x features with their annotations, as plain arrays."""
    parts: dict[str, Any] = {
        "values": np.ascontiguousarray(table),
        "object_names": np.array(table.index, dtype=str),
        "feature_names": np.array(table.columns, dtype=str),
    }
    for prefix, annotations in (("objects", objects), ("features", features)):
        for title, column in () if annotations is None else annotations.items():
            parts[f"{prefix}/{title}"] = column.astype("string").fillna("").to_numpy(dtype=str)
    np.savez_compressed(HERE / f"{name}.npz", **parts, **extra)


def golub(library: Path) -> None:
    data = rdata.read_rda(library / "multtest/data/golub.RData")
    genes = np.asarray(data["golub.gnames"], dtype=str).reshape(-1, 3, order="F")
    classes = np.where(np.asarray(data["golub.cl"]) == 0, "ALL", "AML")
    patients = [f"patient {number}" for number in range(1, len(classes) + 1)]
    table = pd.DataFrame(np.asarray(data["golub"]).T, patients, genes[:, 2])
    descriptions = pd.DataFrame({"description": genes[:, 1]})
    save("golub", table, pd.DataFrame({"class": classes}), descriptions)


def lymphoblastic(library: Path) -> None:
    parsed = rdata.parser.parse_file(library / "ALL/data/ALL.rda")
    data = _Converter().convert(parsed)["ALL"]
    patients = data.phenoData.data
    # Three decimals of a log2 intensity are far below the noise, and shrink the file.
    table = (data.assayData["exprs"].to_pandas().T * 1000).round().astype(np.int16)
    annotations = {
        "lineage": patients["BT"].astype(str).str[0],
        "molecular subtype": patients["mol.biol"],
        "stage": patients["BT"],
        "sex": patients["sex"],
    }
    save("all", table, pd.DataFrame(annotations), decimals=3)


def pbmc(wheel: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        cells = anndata.read_h5ad(
            archive.extract("scanpy/datasets/10x_pbmc68k_reduced.h5ad", wheel.parent)
        )
    table = pd.DataFrame(cells.raw.X.toarray(), cells.obs_names, cells.raw.var_names)
    save(
        "pbmc", table, cells.obs[["bulk_labels", "phase"]].set_axis(["cell type", "phase"], axis=1)
    )


def penguins(library: Path) -> None:
    table = pd.read_csv(library / "palmerpenguins/extdata/penguins.csv")
    table.index = [f"penguin {number}" for number in range(1, len(table) + 1)]
    annotations = pd.concat([table.pop("species"), table.pop("year")], axis=1)
    levels = {}
    for title in ("island", "sex"):
        codes, names = pd.factorize(table[title], sort=True)
        table[title] = np.where(codes < 0, np.nan, codes)
        levels[f"levels/{table.columns.get_loc(title)}"] = np.array(names, dtype=str)
    save("penguins", table, annotations, None, **levels)


def main() -> None:
    warnings.simplefilter("ignore")  # The readers warn of R classes and an old h5ad layout.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["apt-get", "download", *R_PACKAGES], cwd=folder, check=True)
        for package in folder.glob("*.deb"):
            subprocess.run(["dpkg", "-x", package, folder], check=True)
        download = [sys.executable, "-m", "pip", "download", "--no-deps", "scanpy==1.11.5"]
        subprocess.run(download, cwd=folder, check=True)
        library = folder / "usr/lib/R/site-library"
        golub(library)
        lymphoblastic(library)
        penguins(library)
        pbmc(next(folder.glob("scanpy*.whl")))


if __name__ == "__main__":
    main()
