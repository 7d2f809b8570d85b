"""RIC's Model tables."""

import numpy as np
import pandas as pd

from ...agreement import Classes
from ..tables import MOST_NAMED, ModelContext, Section
from .description import Axis, ClusterModel


def models_table(context: ModelContext) -> Section:
    """Each cluster's cost in bits, and its distribution along each axis."""
    result = context.result
    labels, models = result.prepared.features.labels, result.details["models"]
    rows = {
        "cluster": range(result.n_clusters),
        "size": [model.size for model in models],
        "bits": [f"{model.bits:,.0f}" for model in models],
        "model": [_describe_model(model, labels) for model in models],
    }
    about = "Centres and widths are in scaled units."
    if len(result.fitted_rows) < len(result.labels):
        about += f" The bits count only the {result.prepared.objects.noun} that RIC was fitted to."
    return Section("Each cluster's model", about, pd.DataFrame(rows))


def labellings_table(context: ModelContext) -> Section:
    """The cost in bits of the result, of a single cluster, and of the annotations."""
    result = context.result
    columns = result.prepared.objects.columns
    labellings = {"this result": result.labels, "one cluster": np.zeros_like(result.labels)}
    for title in columns.class_titles()[:MOST_NAMED]:
        labellings[f"annotation {title}"] = Classes.of(columns[title].values).as_labels()
    bits = [context.estimator.vac(result.prepared.values, each) for each in labellings.values()]
    rows = {"labelling": list(labellings), "bits": [f"{each:,.0f}" for each in bits]}
    about = (
        "RIC scores a grouping by the bits needed to describe the data with it: the volume after "
        "compression (VAC). Fewer bits are better."
    )
    return Section("Other labellings", about, pd.DataFrame(rows))


def _describe_model(model: ClusterModel, labels: list[str]) -> str:
    lines = ["Rotated to its own axes:"] if model.rotated else []
    lines += [
        f"{axis.distribution} along {_axis_name(axis, labels)}, centre {axis.center:.2f}, "
        f"width {axis.width:.2g}"
        for axis in model.axes[:MOST_NAMED]
    ]
    if len(model.axes) > MOST_NAMED:
        lines.append(f"and {len(model.axes) - MOST_NAMED} more axes")
    return "\n".join(lines)


def _axis_name(axis: Axis, labels: list[str]) -> str:
    if axis.direction is None:
        assert axis.feature is not None
        return labels[axis.feature]
    largest = np.argsort(-np.abs(axis.direction))[:3]
    terms = " ".join(f"{axis.direction[at]:+.2f} {labels[at][:20]}" for at in largest)
    return f"({terms} …)" if len(labels) > 3 else f"({terms})"
