"""A result as annotations of its dataset's samples and genes."""

import numpy as np
import pandas as pd

from ..arrays import Integers
from ..dataset import Dataset
from ..plot_data.cluster_names import with_name_column
from ..plot_data.overview import Overview
from .hidden_groups import indicators


def annotated_axes(shown: Overview) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Annotation tables of the analysed samples and genes, with the result's columns added."""
    result = shown.result
    clusters = with_name_column(pd.DataFrame({"cluster": result.labels}), result)
    found = {str(title): column.to_numpy() for title, column in clusters.items()} | {
        f"group {group.name}": np.isin(result.prepared.objects.indices, group.members)
        for group in shown.groups
        if group.kind == "kept"
    }
    weights = {f"weight in {result.cluster_name(at)}": row for at, row in enumerate(result.weights)}
    objects = _joined(result.prepared.objects.annotations, found)
    features = _joined(result.prepared.features.annotations, weights)
    of_genes = result.settings.preparation.cluster == "features"
    samples, genes = (features, objects) if of_genes else (objects, features)
    rows = (result.prepared.features if of_genes else result.prepared.objects).indices
    hidden = {name: inside[rows] for name, inside in indicators(shown.discovery).items()}
    columns = (result.prepared.objects if of_genes else result.prepared.features).indices
    return _joined(samples, hidden), with_symbols(genes, result.dataset, columns)


def with_symbols(genes: pd.DataFrame, dataset: Dataset, columns: Integers | slice) -> pd.DataFrame:
    """Add any looked-up symbols to `genes`, the annotations of the dataset's `columns`."""
    if not (dataset.symbols and dataset.gene_symbols.looked_up):
        return genes
    symbols = np.array([x or None for x in dataset.gene_symbols.names], dtype=object)[columns]
    return _joined(genes, {"symbol": symbols})


def _joined(annotations: pd.DataFrame, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """Append `columns`. An existing one of the same title becomes "earlier <title>"."""
    annotations = annotations.rename(columns=str)
    for title in columns:
        spare = title
        while spare in annotations:
            spare = f"earlier {spare}"
        annotations = annotations.rename(columns={title: spare})
    return pd.concat([annotations, pd.DataFrame(columns, annotations.index)], axis=1)
