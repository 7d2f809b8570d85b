"""WBPA's Model table."""

import pandas as pd

from ...agreement import adjusted_rand, agreement_with
from ..tables import ModelContext, Section


def ensemble_table(context: ModelContext) -> Section:
    """How each run of LAC agrees with the consensus and with the known classes."""
    result, classes = context.result, context.classes
    runs = result.details["run_labels"]
    rows = {
        "h": [f"{h:.3g}" for h in result.details["h_values"]],
        "ARI with the consensus": [f"{adjusted_rand(result.labels, run):.2f}" for run in runs],
    }
    if classes:
        rows[f"ARI with {classes.title}"] = [f"{agreement_with(run, classes):.2f}" for run in runs]
    return Section(
        "The ensemble",
        "The consensus combines these runs of LAC, one for each value of h.",
        pd.DataFrame(rows),
    )
