"""A result as AnnData: added to a user's own object, or written with its data as an h5ad file."""

import io
import json
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Floats, Integers, Matrix
from ..dataset import Dataset
from ..errors import RefusalError
from ..geometry.projections import EMBEDDINGS, principal_plane
from ..io.formats.hdf5 import declared_sizes
from ..io.rest_of_h5ad import MATRIX_PATH, MATRIX_TYPE, hdf5_key, packed, storable, write_anndata
from ..plot_data.cluster_map import neighbour_positions, opening_map
from ..plot_data.overview import Overview
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.importing import import_extra
from ..wording import listed, numbered_repeats
from .tables import TABLES, hidden_group_masks, tables_of, with_symbols

# The entries of an earlier export, which the data holds if it was read from one.
_EARLIER_RESULT = re.compile(
    r"subclust(_(name|suggested_type|node|tree|weights|memberships))?|X_subclust|hidden group \d+"
)
_COMPRESSED = {"compression": "gzip"}


def add_to_anndata(result: Result, adata: Any, *, key: str = "subclust") -> None:
    """Add `result` to `adata` in place, matching cells and genes by name.

    The clusters go to `obs[key]`, any names to `obs[key + "_name"]`, the weights to
    `varm[key + "_weights"]`, FPC's memberships to `obsm[key + "_memberships"]` and the settings to
    `uns[key]`. What was not analysed gets NaN. Where genes were clustered, `obs` and `var` change
    places.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    adata : AnnData
        The object to change. It must hold every cell and gene that was analysed.
    key : str, default="subclust"
        The name of the new column, and the prefix of the other entries. An earlier result
        under this key is removed.

    Examples
    --------
    >>> from anndata import AnnData
    >>> from subclust_core import add_to_anndata, analyse, read_dataset
    >>> from subclust_core.simulations.planted import marked_clusters
    >>> adata = AnnData(marked_clusters()[0])
    >>> add_to_anndata(analyse(read_dataset(adata)), adata)
    >>> adata.obs.columns.tolist(), adata.varm["subclust_weights"].shape
    (['subclust'], (300, 3))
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
    for table, arrays, _ in sides:
        table.drop(columns=[key, f"{key}_name"], errors="ignore", inplace=True)
        for name in ("weights", "memberships"):
            arrays.pop(f"{key}_{name}", None)
    clusters = np.full(len(objects), None)
    clusters[rows] = list(map(str, result.labels))
    objects[key] = pd.Categorical(clusters, list(map(str, np.unique(result.labels))))
    if result.cluster_names:
        clusters[rows] = list(map(result.cluster_name, result.labels))
        objects[f"{key}_name"] = pd.Categorical(clusters)
    feature_arrays[f"{key}_weights"] = _nan_padded(result.weights.T, columns, len(features))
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
    """An array of `length` rows, with `rows` at `places` and NaN elsewhere."""
    out = np.full((length, rows.shape[1]), np.nan)
    out[places] = rows
    return out


def as_h5ad(shown: Overview, cache: Cache) -> bytes:
    """The whole dataset as it was read, with the result and the kept and hidden groups added."""
    anndata, h5py = (import_extra(name, "hdf5", "Writing h5ad") for name in ("anndata", "h5py"))
    dataset = shown.result.dataset
    with warnings.catch_warnings(action="ignore"):
        content = io.BytesIO(dataset.rest_of_h5ad or _bare_file(anndata, dataset))
        added = _additions(anndata, shown, cache)
        replaced = {f"group {group.name}" for group in shown.view.kept}
        with h5py.File(content, "r+") as file:
            declared_sizes(file, dataset.name)  # A session could hold links to other files.
            _fill(anndata.io, file, dataset, added, replaced)
    return content.getvalue()


def _bare_file(anndata: Any, dataset: Dataset) -> bytes:
    """An h5ad file of the names and maps, with no matrix, for data read from another format."""
    obs, var = (pd.DataFrame(index=x) for x in (dataset.object_names, dataset.feature_names))
    maps = {f"X_{name}": positions for name, positions in dataset.maps.items()}
    bare = anndata.AnnData(obs=obs, var=var, obsm=maps)
    return packed(
        lambda file, path: write_anndata(bare, [], file, path),
        "X",
        dataset.values.dtype,
        keeps_matrix=False,
    )


def _additions(anndata: Any, shown: Overview, cache: Cache) -> Any:
    """An AnnData of the annotations and the result, with no matrix."""
    result, dataset, available = shown.result, shown.result.dataset, tables_of(shown)
    genes = with_symbols(dataset.feature_annotations, dataset, slice(None))
    obs, var = (
        table.drop(columns=list(filter(_EARLIER_RESULT.fullmatch, table)))
        for table in map(storable, (dataset.object_annotations, genes))
    )
    adata = anndata.AnnData(obs=obs, var=var)
    add_to_anndata(result, adata)
    for group in shown.view.kept:
        side = adata.var if group.of == "features" else adata.obs
        key = hdf5_key(title := f"group {group.name}")
        key = key if key == title else numbered_repeats([*side, key])[-1]
        side[key] = np.isin(np.arange(len(side)), group.members)
    for name, inside in hidden_group_masks(shown.discovery).items():
        adata.obs[name] = inside
    adata.obsm["X_subclust"] = _nan_padded(*_map_of_samples(shown, cache), adata.n_obs)
    if "cell_types" in available:
        names = [*TABLES["cell_types"](shown, cache)["cell_type"], None]
        suggested = np.full(adata.n_obs, None)
        suggested[result.prepared.objects.indices] = np.array(names, object)[result.labels]
        adata.obs["subclust_suggested_type"] = suggested
    if "subtypes" in available:
        nodes = TABLES["subtype_members"](shown, cache)["node"]
        adata.obs["subclust_node"] = nodes.reindex(range(adata.n_obs), fill_value=-1).to_numpy()
        adata.uns["subclust_tree"] = storable(TABLES["subtypes"](shown, cache))
    return adata


def _map_of_samples(shown: Overview, cache: Cache) -> tuple[Floats, Integers]:
    """The analysed samples' places on a map that is not fitted to the clusters, and their rows."""
    result, prepared = shown.result, shown.result.prepared
    if not prepared.of_samples:
        return principal_plane(prepared.complete.T).positions, prepared.features.indices
    rows = prepared.objects.indices
    if shown.map.kind in EMBEDDINGS:
        return shown.map.positions, rows[shown.map.objects]
    if "neighbours" in (shown.map.kind, opening_map(result.dataset)):
        return neighbour_positions(result, cache), rows
    return prepared.components.positions, rows


def _fill(elements: Any, file: Any, dataset: Dataset, added: Any, replaced: set[str]) -> None:
    """Put the matrix back into `file`, and `added` in place of any earlier result.

    `elements` is `anndata.io`. The file's own columns are kept, unless named in `replaced`.
    """

    def write(group: Any, name: str, element: Any) -> None:
        elements.write_elem(group, name, element, dataset_kwargs=_COMPRESSED)

    def names_of(axis: str) -> pd.Index:
        return pd.Index(elements.read_elem(file[axis][file[axis].attrs["_index"]]))

    def mapping(path: str) -> Any:
        if path not in file:
            elements.write_elem(file, path, {})
        for name in list(filter(_EARLIER_RESULT.fullmatch, file[path])):
            del file[path][name]
        return file[path]

    path, dtype = file.attrs.pop(MATRIX_PATH), file.attrs.pop(MATRIX_TYPE)
    cells, values = names_of("obs"), dataset.values
    if _overlap(cells, added.var_names) > _overlap(cells, added.obs_names):
        added, values = added.T, values.T  # It was read with the samples in its columns.
    genes = "raw/var" if path == "raw/X" else "var"
    if path not in file:
        if values.shape[0] < len(cells):  # Samples were left out after it was read.
            values = _aligned(values, _places(cells, added.obs_names))
        if values.shape[1] < len(names_of(genes)):
            values = _aligned(values.T, _places(names_of(genes), added.var_names)).T
        write(file, path, _as_stored(values, dtype))
    for axis in dict.fromkeys(("obs", "var", genes)):
        table, arrays = (added.obs, added.obsm) if axis == "obs" else (added.var, added.varm)
        places = _places(names_of(axis), table.index)
        table = storable(table.reset_index(drop=True).reindex(places))
        _add_columns(mapping(axis), table, replaced, write)
        group = mapping(f"{axis}m")
        for name, array in arrays.items():
            write(group, name, _aligned(array, places))
    uns = mapping("uns")
    if path == "X" and "log1p" not in uns and (base := dataset.value_kind.log_base):
        elements.write_elem(uns, "log1p", {"base": base})
    for name, element in added.uns.items():
        elements.write_elem(uns, name, element)


def _add_columns(
    group: Any, table: pd.DataFrame, replaced: set[str], write: Callable[[Any, str, Any], None]
) -> None:
    titles = [str(title) for title in group.attrs["column-order"] if title in group]
    for title, column in table.items():
        if title not in group or title in replaced:
            write(group, title, column.values)
            titles.append(title)
    group.attrs["column-order"] = list(dict.fromkeys(titles))


def _overlap(first: pd.Index, second: pd.Index) -> float:
    """The Jaccard index of two lists of names."""
    return len({*first} & {*second}) / len({*first, *second})


def _places(wanted: pd.Index, names: pd.Index) -> Integers:
    """The place in `names` of each of `wanted`, or -1. Names that repeat are matched in order."""

    def numbered(index: pd.Index) -> pd.MultiIndex:
        texts = pd.Series(index.astype(str))
        return pd.MultiIndex.from_arrays([texts, texts.groupby(texts).cumcount()])

    return np.asarray(numbered(names).get_indexer(numbered(wanted)))


def _aligned(array: Matrix, places: Integers) -> Floats:
    """The rows of `array` at `places`, with a row of NaN for each place that is -1."""
    rows = array[places[places >= 0]]
    rows = rows.toarray() if sparse.issparse(rows) else rows
    return _nan_padded(rows, np.flatnonzero(places >= 0), len(places))


def _as_stored(values: Matrix, dtype: str) -> Matrix:
    """`values` in the type that the file gave them, unless some have since become missing."""
    stored = values.data if sparse.issparse(values) else values
    fits = np.dtype(dtype).kind == "f" or not np.isnan(stored).any()
    values = sparse.csr_matrix(values) if sparse.issparse(values) else values
    return values.astype(dtype, copy=False) if fits else values
