"""Record what a release promises. Run it once, with that release installed:

    python -m tests.release.record tests/release/COMMIT

The files that it writes are never changed afterwards.
"""

import contextlib
import hashlib
import json
import shlex
import sys
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
from anndata import AnnData
from scipy import sparse

from subclust_core import Session, analyse
from subclust_core.cli import main
from subclust_core.export.script import script
from subclust_views.state.address import start_from
from tests import manual
from tests.core.cells import blood
from tests.release import saved_work

COMMANDS = {
    "lac": "",
    "lac_tuned": "-k 4 --h 0.2 --init farthest --n-init 2 --seed 5 --scaling z-score",
    "wbpa": "--method wbpa -k 3 --n-features 100",
    "cosa": "--method cosa -k 3 --target high --linkage complete",
    "wams": "--method wams --alpha 0.5 --n-neighbors 4 --quantile",
    "ric": "--method ric --n-init-clusters 5 --search paper --n-features 2",
    "fpc": "--method fpc -k 3 --normalisation cpm",
    "genes": "--cluster features -k 5 --n-features 80",
    "subsample": "-k 3 --subsample 20 --seed 2",
    "signatures": "-k 3 --init consensus --signature-size 20 --standardise-samples",
    "set_aside": "-k 3 --sample-sheet sheet.csv --adjust-for batch age",
    "checked": "-k 3 --sample-sheet sheet.csv --survival os_months os_status --discover "
    "--gene-sets sets.gmt --check stability structure sweep",
    "treated": "-k 3 --sample-sheet sheet.csv --treat batch=numeric --treat age=other "
    "--adjust-for batch",
}
CELL_COMMANDS = {
    "cells_graph": "--method graph --annotate --tree",
    "cells_filtered": "--recommend --min-counts 255 --max-mitochondrial 0.04",
    "cells_set_aside": "--method graph --adjust-for batch --min-genes 130 --check stability",
}
METHODS = ("lac", "wbpa", "cosa", "wams", "ric", "fpc")
LINKS = [
    *(f"sample={x}&method={method}" for x in ("golub", "all", "penguins") for method in METHODS),
    "",
    "sample=pbmc&method=lac&n_clusters=6&h=0.5&projection=mds",
    "sample=golub&method=cosa&lam=0.5&cut_height=0.7&linkage=single&tab=Heatmap&heatmap=all",
    'sample=penguins&method=cosa&target={"island":"Dream"}&categorical=["island"]&imputation=minimum',
    "sample=golub&n_features=200&scaling=none&normalisation=none&quantile=true&seed=4&tab=Genes"
    "&min_expression=none&max_missing=0.1&duplicates=mean&marker_ranking=lowered&ranking=raised",
    'sample=golub&subset=[0,1,2,3,4,30,31,32,33]&group=["selection",""]&selection=[1,2]&classes=""',
    "sample=golub&cluster=features&n_clusters=3&n_features=100&tab=Trust",
    "sample=golub&genes=[5,9]&color=genes&projection=features&axes=[5,9]&tab=Model",
    *(f"sample={x}" for x in ("lac1", "lac2", "lac3", "wams1", "wams2", "wams3", "ric2d", "ric3d")),
    *(f"sample={x}&method=cosa" for x in ("cosa150", "cosa10")),
    'sample=all&method=lac&init=consensus&signature_size=100&adjust_for=["sex"]&symbols=false',
    "sample=golub&method=fpc&standardise_samples=true&look_past=[[0,1,2]]&cut_off=1&n_tested=50",
]


def digest(array):
    array = array.toarray() if sparse.issparse(array) else array
    rounded = np.round(np.asarray(array, dtype=float), 6) + 0.0
    return hashlib.sha256(rounded.tobytes()).hexdigest()[:16]


def text(labels):
    return " ".join(map(str, labels))


def write_inputs():
    random = np.random.default_rng(0)
    means = np.tile(random.lognormal(4, 1.2, 240), (36, 1))
    for group in range(3):
        means[group::3, 12 * group : 12 * group + 12] *= 2.2
    counts = random.negative_binomial(6, 6 / (6 + means * random.uniform(0.6, 1.6, (36, 1))))
    genes = pd.Index([f"G{at}" for at in range(240)], name="gene")
    pd.DataFrame(counts.T, genes).add_prefix("s").to_csv("counts.csv")
    sheet = {
        "batch": np.arange(36) // 9 + 1,
        "age": random.integers(30, 80, 36),
        "os_months": random.exponential(20, 36).round(1),
        "os_status": random.integers(2, size=36),
    }
    pd.DataFrame(sheet, pd.Index([f"s{at}" for at in range(36)], name="sample")).to_csv("sheet.csv")
    sets = ("\t".join([f"set {at}", "", *genes[12 * at : 12 * at + 12]]) for at in range(8))
    Path("sets.gmt").write_text("\n".join(sets) + "\n")
    cells, _ = blood(300, responds=3)
    annotations = cells.object_annotations.astype("category")
    counts = sparse.csr_matrix(cells.values, dtype=np.float32)
    adata = AnnData(counts, annotations, pd.DataFrame(index=cells.feature_names))
    adata.obsm["X_umap"] = random.normal(size=(300, 2))
    adata.write_h5ad("cells.h5ad", compression="gzip")


def record_command(name, file, flags):
    """Keep the session, the script and the labels of one `subclust run`."""
    out = Path("out")
    main(["run", file, *shlex.split(flags), "--export", "py", "--out", str(out)])
    (out / "session.subclust").rename(f"{name}.subclust")
    session = Session.load(f"{name}.subclust")
    result = session.result
    tables = sorted(out.glob("*.csv"))
    recorded = {
        "file": file,
        "flags": flags,
        "labels": text(result.labels),
        "script": (out / "analysis.py").read_text().replace(f"{Path.cwd()}/", ""),
        "columns": {path.name: list(pd.read_csv(path)) for path in tables},
        "saved": saved_contents(result),
        "work": work_contents(session),
    }
    for path in out.iterdir():
        path.unlink()
    out.rmdir()
    return recorded


def saved_contents(result):
    arrays = {x: getattr(result, x) for x in ("weights", "memberships", "distances")}
    arrays |= {"values": result.dataset.values, "prepared": result.prepared.values}
    return {
        **{name: digest(array) for name, array in arrays.items() if array is not None},
        "details": sorted(result.details.keys() - {"distances"}),
        "notes": list(result.notes),
        "features": text(result.feature_names),
    }


def work_contents(session):
    """What a user made of a session, besides its result."""
    result = session.result
    return {
        "labels": text(result.labels),
        "objects": text(result.object_names),
        "cluster names": list(result.cluster_names),
        "groups": session.groups,
        "treated": [list(pair) for pair in result.dataset.treated],
        "checks": sorted(type(check).__name__ for check in session.checks),
        "is edited": result.settings.edited_labels is not None,
    }


def record_saved_work():
    """Keep the folder in which the server saves a browser's work, and what each work holds."""
    sessions = saved_work.make(Path("saved-work"))
    return {
        title: {"work": work_contents(session), "saved": saved_contents(session.result)}
        for title, session in sessions.items()
    }


def view_contents(view):
    """A link's view, as JSON holds it."""
    selection = view.selection.members.tolist() if view.selection else []
    return json.loads(json.dumps(vars(view) | {"selection": selection}))


def record_link(query):
    start, remark = start_from(dict(parse_qsl(query)))
    assert not remark, remark
    result = analyse(start.dataset, start.settings)
    return {
        "script": script(result, start.origin),
        "view": view_contents(start.view),
        "tab": start.tab,
    }


def record():
    write_inputs()
    root = Path(__file__).parents[2]
    pages = {
        page.relative_to(root).as_posix(): page.read_text(encoding="utf-8")
        for page in (root / "README.md", *sorted(root.glob("docs/**/*.md")))
    }
    return {
        "names": manual.names_in(pages["docs/reference/python.md"]),
        "programs": {x: found for x, text in pages.items() if (found := manual.programs_in(text))},
        "commands": {
            name: record_command(name, file, flags)
            for file, commands in (("counts.csv", COMMANDS), ("cells.h5ad", CELL_COMMANDS))
            for name, flags in commands.items()
        },
        "saved work": record_saved_work(),
        "links": {query: record_link(query) for query in LINKS},
    }


if __name__ == "__main__":
    with contextlib.chdir(sys.argv[1]):
        Path("promises.json").write_text(json.dumps(record(), indent=1) + "\n")
