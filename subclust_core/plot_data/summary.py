"""An analysis in a few plain sentences, for the top of the page and of the report."""

import re

import numpy as np

from ..analysis.verdict import MEANINGS
from ..biology.matches import describe_match
from ..recommendation import Recommendation
from ..result import Result
from ..validation.resampling import Stability, describe_left_out
from ..wording import counted
from .overview import Overview
from .tables import size_in_use


def summary_of(shown: Overview, advice: Recommendation | None = None) -> dict[str, str]:
    """A short text under each heading. `advice` is the recommendation for this data, if known."""
    verdict = f" {MEANINGS[shown.shape].partition('. ')[0].rstrip('.')}." if shown.shape else ""
    return {
        "Your data": _data(shown.result),
        "Clusters": _clusters(shown.result, advice) + verdict,
        "Stability": _stability(shown.result, shown.checks.stability),
        "Match": describe_match(shown.associations) or "There are no annotations to compare with.",
    }


def lone_members(result: Result) -> str:
    """A warning if some cluster has a single member, or ""."""
    lone = np.flatnonzero(result.sizes == 1)
    if not len(lone) or len(result.labels) < 3:
        return ""
    if len(lone) > 1:
        return (
            f"{len(lone):,} clusters have one member each. These are more likely outliers than "
            "groups."
        )
    name = result.prepared.objects.labels[int(np.argmax(result.labels == lone[0]))]
    return (
        f"Cluster {lone[0]} has only one member, {name}. It is more likely an outlier than a group."
    )


def _data(result: Result) -> str:
    dataset, prepared = result.dataset, result.prepared
    shape = size_in_use(result)
    kind, chosen = dataset.value_kind, result.settings.preparation
    if chosen.normalisation != "auto":
        treated = f"normalised as you chose ({chosen.normalisation})"
    elif kind.normalisation != "none":
        name = re.sub(",? that have not been logged.*", "", kind.name)
        treated = f"treated as {name}, and so normalised and log-transformed"
    else:
        treated = "which needed no normalising"
    n_genes = len((prepared.features if prepared.of_samples else prepared.objects).names)
    aside = f", with {' and '.join(chosen.adjust_for)} set aside" if chosen.adjust_for else ""
    return f"{shape}, {treated}. The clustering uses {counted(n_genes, dataset.nouns[1])}{aside}."


def _clusters(result: Result, advice: Recommendation | None) -> str:
    count, noun = int(np.count_nonzero(result.sizes)), result.prepared.objects.noun
    if result.settings.edited_labels:
        return (
            f"The {noun} are in {counted(count, 'clusters')}: those of "
            f"{result.method.name}, then split or merged by hand."
        )
    text = f"{result.method.name} puts the {noun} in {counted(count, 'clusters')}"
    if (n_fitted := len(result.fitted_rows)) < len(result.labels):
        text += f" (it clustered {n_fitted:,} of them, then assigned the rest)"
    asked = result.settings.parameters.get("n_clusters")
    if not asked:
        origin = result.method.count_origin(result.method.given(result.settings))
        return (
            f"{text}, starting from {origin}."
            if origin
            else f"{text}, a number that it found itself."
        )
    if not advice or not advice.k_values or not advice.has_structure:
        return f"{text}."
    best = advice.best_k
    tried = f"Among 2 to {advice.k_values[-1]} clusters"
    if asked != best:
        return f"{text}. {tried}, {best} has the most evidence."
    others = " and ".join(map(str, advice.runners_up[:2]))
    return f"{text}. {tried}, {best} has the most evidence." + (
        f" Next best: {others}." if others else ""
    )


def _stability(result: Result, found: Stability | None) -> str:
    if not found:
        return "Not tested."
    verdicts = np.array(found.verdicts)
    if not len(shaky := np.flatnonzero(verdicts != "stable")):
        return f"Every cluster comes back when {describe_left_out(result)} is left out."
    which = ", ".join(map(str, shaky[:6])) + ("…" if len(shaky) > 6 else "")
    return (
        f"{len(verdicts) - len(shaky)} of {counted(len(verdicts), 'clusters')} came back when "
        f"{describe_left_out(result)} was left out. Do not rely on cluster {which}."
    )
