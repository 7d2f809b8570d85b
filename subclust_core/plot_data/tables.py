"""Small tables, as text, that describe a result: genes, biclusters, the model and quality."""

import numpy as np
import pandas as pd

from ..agreement import Classes
from ..analysis.fitting import build
from ..analysis.running import analyse
from ..arrays import Integers
from ..assignment import Placement
from ..biology.markers import cluster_genes, differences_of
from ..methods.lac.biclusters import biclusters, mean_squared_residue
from ..methods.spec import MOST_NAMED, ModelContext, Section, weights_table
from ..result import Result
from ..runtime.cache import Cache
from ..validation.resampling import Stability, describe_left_out
from ..wording import counted, shorten
from .view_state import with_name_column

_MARKERS = 6

# Column of `gene_table`: its title, and the format of its numbers.
_COLUMNS = {
    "log2_fold_change": ("log2 fold change", "+z.2f"),
    "mean_in_group": ("mean in group", "z.2f"),
    "mean_in_rest": ("mean in rest", "z.2f"),
    "detected_in_group": ("detected in group", ".0%"),
    "detected_in_rest": ("detected in rest", ".0%"),
    "score": ("score", "+z.2f"),
    "relative_weight": ("relative weight", ".1f"),
    "importance": ("importance", ".1f"),
    "on_top": ("selection frequency", ".0%"),
    "correlation": ("correlation", "z.2f"),
}

CORRELATION = "correlation with the average"
_LEAST_LISTED = 10


def named(section: Section, result: Result) -> Section:
    """`section` with the names of any renamed clusters beside their numbers."""
    return section._replace(rows=with_name_column(section.rows, result, "called"))


def describe_model(result: Result, classes: Classes | None, cache: Cache) -> list[Section]:
    """The tables that the result's method declares."""

    def refit(**changes: object) -> Result:
        return analyse(result.dataset, result.settings.with_parameters(**changes), cache=cache)

    tables = result.method.tables if result.settings.edited_labels is None else (weights_table,)
    context = ModelContext(result, classes, build(result.prepared, result.settings), refit)
    return [named(table(context), result) for table in tables]


def describe_biclusters(result: Result, share: float) -> Section:
    """Each cluster's bicluster, under a bound of `share` of the whole matrix's residue."""
    values, features = result.prepared.complete, result.prepared.features
    bound = share * mean_squared_residue(values)
    rows = [
        {
            "cluster": cluster,
            "size": f"{len(found.objects):,} × {len(found.features):,}",
            "residue": f"{found.residue:.3g}",
            f"first {features.noun}": "; ".join(
                features.labels[at] for at in found.features[:MOST_NAMED]
            ),
        }
        for cluster, found in enumerate(biclusters(values, result.labels, result.weights, bound))
    ]
    about = (
        f"A bicluster is a cluster with the {features.noun} on which its members rise and fall "
        f"together. It takes as many {features.noun} as keep the mean squared residue under "
        f"{bound:.3g}."
    )
    return named(Section("Biclusters", about, pd.DataFrame(rows)), result)


def describe_markers(result: Result, classes: Classes | None) -> Section:
    """Each cluster's known classes, and its most up-regulated or most typical genes."""
    prepared, labels, rows = result.prepared, result.dataset.feature_labels, []
    title = "most up-regulated" if prepared.of_samples else "most typical"
    for cluster in range(result.n_clusters):
        members = np.flatnonzero(result.labels == cluster)
        if prepared.of_samples:
            found = differences_of(result, members)
            best = found.ranked("raised")
            is_marker = (found.score > 0) & ~found.few_values
            is_marker &= ~np.isin(prepared.cleaned.columns, list(result.dataset.levels))
            genes = prepared.cleaned.columns[best[is_marker[best]][: 3 * _MARKERS]]
        else:
            genes = cluster_genes(prepared, members).index[: 3 * _MARKERS].to_numpy()
        row: dict[str, object] = {"cluster": cluster, "size": len(members)}
        if classes:
            row["make-up"] = make_up(classes, members)
        names = list(dict.fromkeys(labels[at] for at in genes))[:_MARKERS]  # Probes count once.
        rows.append(row | {title: "; ".join(shorten(name, 24) for name in names)})
    noun = result.dataset.nouns[1]
    about = (
        f"The {noun} that are highest in each cluster, compared with the rest."
        if prepared.of_samples
        else f"The {noun} that follow their cluster's profile most closely."
    )
    return named(Section("Markers", about, pd.DataFrame(rows)), result)


def make_up(classes: Classes, members: Integers) -> str:
    """How many of `members` are in each known class, the commonest first."""
    codes, counts = np.unique(classes.codes[members], return_counts=True)
    names = [*(shorten(name, 24) for name in classes.names), "unknown"]
    return ", ".join(
        f"{counts[at]:,}\xa0{names[codes[at]]}" for at in np.argsort(-counts, kind="stable")
    )


def describe_stability(result: Result, found: Stability) -> Section:
    """Each cluster's stability, with a verdict."""
    rows = {
        "cluster": range(result.n_clusters),
        "size": result.sizes,
        "stability": [f"{score:.2f}" for score in found.clusters],
        "verdict": found.verdicts,
    }
    about = (
        f"Stability shows how well each cluster comes back when {describe_left_out(result)} is "
        "left out and the clustering is repeated: 1 means exactly."
    )
    return named(Section("Clusters", about, pd.DataFrame(rows)), result)


def describe_placement(result: Result, placement: Placement) -> Section:
    """Where each new sample went."""
    table = placement.table
    rows = {
        "sample": [shorten(name, 40) for name in table.index],
        "cluster": [label if label >= 0 else "none" for label in table["cluster"].tolist()],
        "confidence": [f"{x:.2f}" if x else "–" for x in table["confidence"]],
        "nearest cluster": table["nearest"].tolist(),
        "distance": ["–" if np.isnan(x) else f"{x:.2f}" for x in table["distance"]],
        "measured": [f"{x:.0%}" for x in table["measured"]],
    }
    if table["reason"].any():
        rows["why none"] = table["reason"].tolist()
    about = (
        f"{placement.summary} {' '.join(table.attrs['notes'])} They were placed by "
        f"{placement.rule}, which recovers the cluster of {placement.accuracy:.0%} of the fitted "
        "samples when each is left out. A sample with a distance above 1 is unlike every cluster."
    )
    return named(Section("New samples", about, pd.DataFrame(rows)), result)


def about_genes(table: pd.DataFrame) -> str:
    """Notes for a `gene_table` of samples: on p-values and fold changes."""
    notes = [
        "There is no p-value: the clusters came from these same values, so a test would "
        "overstate the evidence.",
        table.attrs.get("fold_changes", ""),
    ]
    return " ".join(filter(None, notes))


def gene_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Format rows of a `gene_table` as text, leaving out the empty columns."""
    rows = {"name": [shorten(name, 36) for name in table["name"]]}
    if not table["id"].equals(table["name"]):
        rows["id"] = [shorten(name, 24) for name in table["id"]]
    for column, (title, layout) in _COLUMNS.items():
        if column in table and table[column].notna().any():
            rows[title] = ["–" if pd.isna(x) else format(x, layout) for x in table[column]]
    if "few_values" in table:
        counts = table[["measured_in_group", "measured_in_rest", "few_values"]].to_numpy()
        rows["measured"] = [
            f"{a:,}\xa0/\xa0{b:,}" + ("\xa0⚠" if few else "") for a, b, few in counts
        ]
    elif "highest_in" in table:
        rows["highest in"] = [shorten(name, 24) for name in table["highest_in"]]
    return pd.DataFrame(rows, table.index)


def size_in_use(result: Result) -> str:
    """The size of the data after its samples were filtered, as in "200 cells × 300 genes"."""
    (n_read, n_genes), (samples, genes) = result.dataset.values.shape, result.dataset.nouns
    n_kept = len(result.prepared.cleaned.rows)
    size = f"{counted(n_kept, samples)} × {counted(n_genes, genes)}"
    return size if n_kept == n_read else f"{size} ({n_read - n_kept:,} more were left out)"


def correlation_table(result: Result) -> Section | None:
    """The flagged samples and the next lowest, or None if the samples have no such measure."""
    cleaned = result.prepared.cleaned
    if cleaned.correlations is None:
        return None
    lowest = np.argsort(cleaned.correlations)[: max(_LEAST_LISTED, len(cleaned.outliers))]
    rows = cleaned.rows[lowest]
    table = pd.DataFrame(
        {
            "sample": [result.dataset.object_names[row] for row in rows],
            CORRELATION: [f"{value:z.2f}" for value in cleaned.correlations[lowest]],
            "note": np.where(np.isin(rows, cleaned.outliers), "⚠ unlike the rest", ""),
        }
    )
    table = table if len(cleaned.outliers) else table.drop(columns="note")
    about = (
        "Each sample's correlation with the genes' medians, on the measured values. It is "
        f"typically {np.median(cleaned.correlations):z.2f} here."
    )
    return Section("Samples least like the average", about, table)
