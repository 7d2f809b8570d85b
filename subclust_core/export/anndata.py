"""Add a result to an AnnData, and export it as h5ad."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers
from ..errors import RefusalError
from ..plot_data.cluster_map import neighbour_positions
from ..plot_data.overview import Overview
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.extras import import_extra
from ..wording import listed, numbered_repeats
from .annotations import with_symbols
from .hidden_groups import indicators
from .tables import tables_of


def add_to_anndata(result: Result, adata: Any, *, key: str = "subclust") -> None:
    """Add `result` to `adata` in place, matching cells and genes by name.

    The clusters go to `obs[key]`, the weights to `varm[key + "_weights"]`, FPC's memberships to
    `obsm[key + "_memberships"]` and the settings to `uns[key]`. What was not analysed gets NaN.
    Where genes were clustered, `obs` and `var` change places.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    adata : AnnData
        The object to change. It must hold every cell and gene that was analysed.
    key : str, default="subclust"
        The name of the new column, and the prefix of the other entries. Existing entries of those
        names are replaced.

    Examples
    --------
    >>> from anndata import AnnData
    >>> from subclust_core import add_to_anndata, analyse, read_dataset
    >>> from subclust_core.simulations.planted import marked_clusters
    >>> adata = AnnData(marked_clusters()[0])
    >>> add_to_anndata(analyse(read_dataset(adata)), adata)
    >>> adata.obs.columns.tolist(), adata.varm["subclust_weights"].shape
    (['subclust'], (300, 2))
    """
    of_genes = result.settings.preparation.cluster == "features"
    sides = [
        (adata.obs, adata.obsm, result.dataset.object_names),
        (adata.var, adata.varm, result.dataset.feature_names),
    ]
    (objects, object_arrays, all_objects), (features, feature_arrays, all_features) = (
        sides[::-1] if of_genes else sides
    )
    rows = _positions_in(objects.index, all_objects, result.prepared.objects.indices)
    columns = _positions_in(features.index, all_features, result.prepared.features.indices)
    clusters = np.full(len(objects), None)
    clusters[rows] = list(map(str, result.labels))
    objects[key] = pd.Categorical(clusters, list(map(str, np.unique(result.labels))))
    if result.cluster_names:
        clusters[rows] = list(map(result.cluster_name, result.labels))
        objects[f"{key}_name"] = pd.Categorical(clusters)
    feature_arrays[f"{key}_weights"] = _nan_padded(result.weights.T, columns, len(features))
    object_arrays.pop(f"{key}_memberships", None)
    if result.memberships is not None:
        object_arrays[f"{key}_memberships"] = _nan_padded(result.memberships, rows, len(objects))
    adata.uns[key] = {"settings": json.dumps(result.settings.to_dict())}


def _positions_in(index: pd.Index, names: list[str], analysed: Integers) -> Integers:
    if list(index) == names:
        return analysed
    wanted = pd.Index(names)[analysed]
    if not (index.is_unique and wanted.is_unique):
        raise RefusalError(
            "Names repeat, so they cannot be matched. Give the AnnData that was analysed, or make "
            "the names unique before analysing."
        )
    places = index.get_indexer(wanted)
    if (places < 0).any():
        raise RefusalError(
            f"The AnnData lacks {listed(wanted[places < 0])}. Give the one that was analysed."
        )
    return places


def _nan_padded(rows: Floats, places: Integers, length: int) -> Floats:
    out = np.full((length, rows.shape[1]), np.nan)
    out[places] = rows
    return out


def as_h5ad(shown: Overview, cache: Cache) -> bytes:
    """The whole dataset as it was read, with the result and the kept and hidden groups added."""
    anndata, dataset = import_extra("anndata", "hdf5", "Writing h5ad"), shown.result.dataset
    with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as folder:
        genes = with_symbols(dataset.feature_annotations, dataset, slice(None))
        obs, var = map(_storable, (dataset.object_annotations, genes))
        adata = anndata.AnnData(dataset.values.copy(), obs, var)
        add_to_anndata(shown.result, adata)
        for name, of, members in shown.view.kept:
            side = adata.var if of == "features" else adata.obs
            key = _hdf5_key(title := f"group {name}")
            key = key if key == title else numbered_repeats([*side, key])[-1]
            side[key] = np.isin(np.arange(len(side)), members)
        for name, inside in indicators(shown.discovery).items():
            adata.obs[name] = inside
        _add_cells(adata, shown, cache)
        if base := dataset.value_kind.log_base:
            adata.uns["log1p"] = {"base": base}
        adata.write_h5ad(path := Path(folder, "result.h5ad"), compression="gzip")
        return path.read_bytes()


def _add_cells(adata: Any, shown: Overview, cache: Cache) -> None:
    """Add the maps, the suggested cell types and the tree of subtypes, where there are any."""
    result, available = shown.result, tables_of(shown)
    rows = result.prepared.objects.indices
    for name, positions in result.dataset.maps.items():
        adata.obsm[_hdf5_key(f"X_{name}")] = positions
    if shown.map.kind == "neighbours" and result.prepared.of_samples:
        adata.obsm["X_subclust"] = _nan_padded(
            neighbour_positions(result, cache), rows, adata.n_obs
        )
    if "cell_types" in available:
        names = [*available["cell_types"](shown, cache)["cell_type"], None]
        suggested = np.full(adata.n_obs, None)
        suggested[rows] = np.array(names, object)[result.labels]
        adata.obs["subclust_suggested_type"] = _storable(pd.DataFrame({"x": suggested}))["x"].array
    if "subtypes" in available:
        nodes = available["subtype_members"](shown, cache)["node"]
        adata.obs["subclust_node"] = nodes.reindex(range(adata.n_obs), fill_value=-1).to_numpy()
        table = available["subtypes"](shown, cache)
        adata.uns["subclust_tree"] = _storable(table.rename(index=str))


def _storable(annotations: pd.DataFrame) -> pd.DataFrame:
    """Convert text columns to string categoricals, which every version of anndata can write."""
    columns, titles = {}, list(map(str, annotations))
    # A title that can be stored as it is keeps its spelling, and one that cannot gets the number.
    order = sorted(range(len(titles)), key=lambda at: _hdf5_key(titles[at]) != titles[at])
    keys = dict(zip(order, numbered_repeats(_hdf5_key(titles[at]) for at in order), strict=True))
    for at, (_, column) in enumerate(annotations.items()):
        if not pd.api.types.is_numeric_dtype(column):
            codes, names = pd.factorize(column.map(str, na_action="ignore"), sort=True)
            column = pd.Categorical.from_codes(codes, pd.Index(list(names), dtype=object))
        columns[keys[at]] = getattr(column, "values", column)
    return pd.DataFrame(columns, pd.Index(annotations.index, dtype=object))


def _hdf5_key(title: str) -> str:
    """Avoid slashes, which separate HDF5's groups, and the titles that it or anndata reserve."""
    title = title.replace("/", "_").replace("\0", "") or "untitled"
    return f"{title} (annotation)" if title in ("_index", "__categories", ".", "..") else title
