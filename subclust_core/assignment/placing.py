"""`assign`, and the fuller `Placement` behind it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers, evenly_spaced
from ..dataset import Dataset
from ..errors import RefusalError
from ..preparation.new_samples import NewSamples
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage
from ..wording import counted
from .novelty import Familiarity, Pattern, Reach
from .rules import Classifier, Training, best_classifier, mean_squares

_MOST_TRAINING, _LEAST_PER_CLUSTER = 2000, 50
_SIGNATURE_SIZE, _SIGNATURE_SHARE = 100, 0.1
_N_NEIGHBOURS = 3
_LEAST_CONFIDENCE = 0.3

LEAST_MEASURED = 0.1
_LEAST_CORRELATION, _LEAST_GENES = 0.3, 20
# Suspect other units if values are scaled by over this factor, or shifted by over this many SDs.
_STRETCH, _SHIFT = 1.3, 1


def assign(result: Result, dataset: Dataset) -> pd.DataFrame:
    """Place new samples in the clusters of `result`, which stay as they are.

    Genes are matched by id, or else by symbol, and some may be missing. Each new sample is
    normalised against the fitted ones alone, so its answer does not depend on the other new
    samples. A copy of a fitted sample gets that sample's cluster.

    Parameters
    ----------
    result : Result
        The outcome of `analyse` with any method, with the samples clustered.
    dataset : Dataset
        The new samples, in the same units as `result.dataset`: raw counts if that held raw counts.

    Returns
    -------
    DataFrame
        A row for each new sample, indexed by its name. Its `attrs` has `notes`, which name the
        likely cause if every sample gets -1.

        - `cluster`: -1 where the call is not trusted. That is a sample far from every cluster, or
          like shuffled genes, a blank or the method's noise, or with a confidence under 0.3.
        - `confidence`: the probability of that cluster, against the others and against a kind of
          sample that the fit has not seen. It is 0 for -1.
        - `nearest`: the most likely cluster, even where `cluster` is -1.
        - `distance`: to the closest cluster, in multiples of the limit that its members keep.
        - `measured`: the share of the clustered genes that the sample has a value for.
        - `reason`: why the cluster is -1, in words; else "".

    Raises
    ------
    DataError
        If `dataset` has under a tenth of the clustered genes, or seems to be in other units.

    Examples
    --------
    >>> from subclust_core import Dataset, Settings, analyse, assign
    >>> from subclust_core.simulations.planted import marked_clusters
    >>> values, labels = marked_clusters()
    >>> result = analyse(Dataset(values[:72]), Settings("lac", {"n_clusters": 3}))
    >>> table = assign(result, Dataset(values[72:]))
    >>> sorted(table["nearest"].tolist())
    [0, 1, 2]
    """
    return placement_of(result, dataset, Cache()).table.copy()


@dataclass(frozen=True, eq=False)
class Placement:
    """The table of `assign`, with what a map needs to draw the samples."""

    table: pd.DataFrame
    samples: NewSamples
    values: Floats  # as `Prepared.complete`, with the gaps filled from the nearest cluster
    neighbours: Integers  # for each, the nearest rows of the result
    rule: str
    accuracy: float

    @property
    def summary(self) -> str:
        """A sentence on where the samples went."""
        counts = self.table["cluster"].value_counts().sort_index()
        parts = [f"{count:,} in cluster {label}" for label, count in counts.items() if label != -1]
        parts += [f"{counts[-1]:,} in none"] if -1 in counts else []
        return f"Placed {counted(len(self.table), 'new samples')}: {', '.join(parts)}."


def placement_of(result: Result, dataset: Dataset, cache: Cache) -> Placement:
    """Place the samples of `dataset`, or return their cached placement."""
    if not isinstance(dataset, Dataset):
        raise RefusalError("Give the new samples as a Dataset, such as read_dataset returns.")
    if not result.prepared.of_samples:
        raise RefusalError("This result clusters the genes. Cluster the samples to place new ones.")
    if not result.sizes.any():
        raise RefusalError("This result has no cluster to place samples in. Try other settings.")
    with stage(0, 1, "Placing the new samples"):
        return cache.get((result, dataset, Placement), lambda: _placement(result, dataset))


def _placement(result: Result, dataset: Dataset) -> Placement:
    preparation, raw = result.settings.preparation, result.method.takes_raw_values
    samples = NewSamples(dataset, result.dataset, result.prepared, preparation, raw)
    rows, clusters, data = _training(result)
    with stage(0, 0.5):
        classifier, reach, familiarity = best_classifier(data), Reach(data), Familiarity(data)
        pattern = Pattern(data)
    parts, centers = [], data.means(data.values)
    with stage(0.5, 1):
        for values, _ in samples.blocks():
            distances = mean_squares(values, data.values)
            nearest = np.argsort(distances, axis=1, kind="stable")[:, :_N_NEIGHBOURS]
            is_copy = distances.min(axis=1) <= 1e-12 * data.values.var(axis=0).mean()
            copied = np.where(is_copy, data.labels[nearest[:, 0]], -1)
            table = _score_samples(
                values, classifier, reach, familiarity, pattern, clusters, copied
            )
            filled = np.where(
                np.isnan(values), centers[np.searchsorted(clusters, table["nearest"])], values
            )
            parts.append((table, filled.astype(np.float32), rows[nearest]))
    tables, filled_blocks, neighbours = zip(*parts, strict=True)
    table = pd.concat(tables).set_axis(pd.Index(samples.dataset.object_names, name="sample"))
    cause = [explain_why_none_fits(samples, result, table)] if (table["cluster"] < 0).all() else []
    table.attrs = {"notes": (*samples.notes, *cause)}
    return Placement(
        table,
        samples,
        np.vstack(filled_blocks),
        np.vstack(neighbours),
        classifier.name,
        classifier.accuracy,
    )


def _training(result: Result) -> tuple[Integers, Integers, Training]:
    """The rows to learn from, the result's label for each class, and those rows with their classes.

    The method's noise is a class of its own.
    """
    clusters, labels = np.unique(result.labels, return_inverse=True)
    groups = [np.flatnonzero(labels == label) for label in range(len(clusters))]
    counts = [max(_LEAST_PER_CLUSTER, len(x) * _MOST_TRAINING // len(labels)) for x in groups]
    rows = np.concatenate(
        [x[evenly_spaced(len(x), n)] for x, n in zip(groups, counts, strict=True)]
    )
    n_features = result.weights.shape[1]
    weights = np.vstack([result.weights, np.full(n_features, 1 / n_features)])[clusters]
    usual = min(_SIGNATURE_SIZE, max(2, _SIGNATURE_SHARE * n_features))
    size = result.settings.parameters.get("signature_size") or usual
    return rows, clusters, Training(result.prepared.complete[rows], labels[rows], weights, size)


def _score_samples(
    values: Floats,
    classifier: Classifier,
    reach: Reach,
    familiarity: Familiarity,
    pattern: Pattern,
    clusters: Integers,
    copied: Integers,
) -> pd.DataFrame:
    """The rows of `assign`. `copied` is the class of the fitted sample that each repeats, or -1."""
    probabilities, measured = classifier.probabilities(values), (~np.isnan(values)).mean(axis=1)
    distances = reach.distances(values)[:, clusters >= 0].min(axis=1)
    is_measured = measured >= LEAST_MEASURED
    chosen = np.where(copied >= 0, copied, probabilities.argmax(axis=1))
    likeliest = clusters[np.where(clusters >= 0, probabilities, -1).argmax(axis=1)]
    confidence = probabilities[np.arange(len(chosen)), chosen] * familiarity.probabilities(
        values, chosen
    )
    is_new = copied < 0
    doubts = {
        "too few values": ~is_measured,
        "far from every cluster": is_new & (distances > 1),
        "like shuffled or blank values": is_new & ~pattern.is_shown_by(values),
        "like the method's noise": clusters[chosen] < 0,
        "low confidence": is_new & (confidence < _LEAST_CONFIDENCE),
    }
    reasons = np.select(list(doubts.values()), list(doubts), "")
    labels = np.where(reasons == "", clusters[chosen], -1)
    columns = {
        "cluster": labels,
        "confidence": np.where(labels >= 0, confidence, 0),
        "nearest": np.where(labels >= 0, labels, likeliest),
        "distance": np.where(is_measured, distances, np.nan),
        "measured": measured,
        "reason": reasons,
    }
    return pd.DataFrame(columns)


def explain_why_none_fits(samples: NewSamples, result: Result, table: pd.DataFrame) -> str:
    """A sentence on why no new sample fits, from comparing their values with the fitted ones."""
    start, (objects, features) = "None fits a cluster.", result.dataset.nouns
    if (table["measured"] < LEAST_MEASURED).all():
        return f"{start} They have values for too few of the {features} that were clustered on."
    overall, new = result.prepared.expressed.adjusted.overall, next(samples.blocks())[1]
    usable = np.isfinite(new).any(axis=0) & (overall.counts > 1)
    new, means = new[:, usable], overall.means[usable]
    within = np.mean(overall.scatter[usable] / overall.counts[usable])
    spread, new_spread = np.sqrt(within + means.var()), np.nanstd(new)
    # Estimate the scale by regression on the fitted means: a batch effect would inflate the spread.
    levels = np.nanmean(new, axis=0)
    have_levels = len(means) >= _LEAST_GENES and means.var() > within and np.ptp(levels) > 0
    are_related = not have_levels or np.corrcoef(levels, means)[0, 1] >= _LEAST_CORRELATION
    stretch = (
        np.polyfit(means, levels, 1)[0] if have_levels and are_related else new_spread / spread
    )
    is_stretched = not 1 / _STRETCH < stretch < _STRETCH
    if is_stretched or abs(np.nanmean(new) - means.mean()) > _SHIFT * np.sqrt(within):
        return (
            f"{start} The likely cause is other units, such as another base of logarithms: the new "
            f"values are {np.nanmean(new):.3g} ± {new_spread:.2g} after normalisation, and the "
            f"fitted ones {means.mean():.3g} ± {spread:.2g}. Give both in the same units."
        )
    if not are_related:
        return (
            f"{start} The levels of the {features} are unrelated to those in the fit. Check that "
            f"the {features}' names belong to their values, and that the platform is the same."
        )
    if (table["distance"] <= 1).all():
        return (
            f"{start} They lie among the clusters, but resemble none of them well enough. Check "
            f"that the {features}' names belong to their values."
        )
    return (
        f"{start} The units look the same, so these {objects} are probably from another batch, "
        "laboratory or platform, or of a kind that the fit has not seen."
    )
