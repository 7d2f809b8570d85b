"""The h5ad export: everything that was read, with the result added."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Floats, Integers, Matrix
from ..dataset import Dataset
from ..geometry.projections import EMBEDDINGS, principal_plane
from ..io.formats.hdf5 import declared_sizes
from ..io.rest_of_h5ad import MATRIX_PATH, MATRIX_TYPE, hdf5_key, packed, storable, write_anndata
from ..plot_data.cluster_map import neighbour_positions, opening_map
from ..plot_data.overview import Overview
from ..runtime.cache import Cache
from ..runtime.extras import import_extra
from ..wording import numbered_repeats
from .anndata import add_to_anndata, nan_padded
from .annotations import with_symbols
from .hidden_groups import indicators
from .tables import tables_of

# The entries of an earlier export, which the data holds if it was read from one.
_EARLIER_RESULT = re.compile(
    r"subclust(_(name|suggested_type|node|tree|weights|memberships))?|X_subclust|hidden group \d+"
)
_COMPRESSED = {"compression": "gzip"}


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
    """What `rest_of_h5ad` would be, for data that came in another format."""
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
    for name, inside in indicators(shown.discovery).items():
        adata.obs[name] = inside
    adata.obsm["X_subclust"] = nan_padded(*_map_of_samples(shown, cache), adata.n_obs)
    if "cell_types" in available:
        names = [*available["cell_types"](shown, cache)["cell_type"], None]
        suggested = np.full(adata.n_obs, None)
        suggested[result.prepared.objects.indices] = np.array(names, object)[result.labels]
        adata.obs["subclust_suggested_type"] = suggested
    if "subtypes" in available:
        nodes = available["subtype_members"](shown, cache)["node"]
        adata.obs["subclust_node"] = nodes.reindex(range(adata.n_obs), fill_value=-1).to_numpy()
        adata.uns["subclust_tree"] = storable(available["subtypes"](shown, cache))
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

    `elements` is `anndata.io`. The file's own columns stay as they are, but for those `replaced`.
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
    return len({*first} & {*second}) / len({*first, *second})


def _places(wanted: pd.Index, names: pd.Index) -> Integers:
    """The place in `names` of each of `wanted`, or -1. Names that repeat are matched in order."""

    def numbered(index: pd.Index) -> pd.MultiIndex:
        texts = pd.Series(index.astype(str))
        return pd.MultiIndex.from_arrays([texts, texts.groupby(texts).cumcount()])

    return np.asarray(numbered(names).get_indexer(numbered(wanted)))


def _aligned(array: Matrix, places: Integers) -> Floats:
    rows = array[places[places >= 0]]
    rows = rows.toarray() if sparse.issparse(rows) else rows
    return nan_padded(rows, np.flatnonzero(places >= 0), len(places))


def _as_stored(values: Matrix, dtype: str) -> Matrix:
    """`values` in the type that the file gave them, unless some have since become missing."""
    stored = values.data if sparse.issparse(values) else values
    fits = np.dtype(dtype).kind == "f" or not np.isnan(stored).any()
    values = sparse.csr_matrix(values) if sparse.issparse(values) else values
    return values.astype(dtype, copy=False) if fits else values
