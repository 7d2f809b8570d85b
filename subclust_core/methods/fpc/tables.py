"""FPC's Model table."""

import numpy as np
import pandas as pd

from ...agreement import f1_scores
from ..tables import ModelContext, Section


def indices_table(context: ModelContext) -> Section:
    """The paper's validity indices."""
    result, classes = context.result, context.classes
    details, count = result.details, result.n_clusters
    rows = [("sharpness", details["sharpness"], "of the memberships shown; the paper's is 1")]
    about = (
        "With automatic sharpness, memberships come out equally crisp even on noise, so their "
        "crispness is no evidence of clusters."
    )
    if result.settings.parameters["sharpness"] != "auto":
        about = (
            "A higher sharpness makes memberships crisper, so compare these indices only at the "
            "same sharpness."
        )
        even, spread = f"{1 / count:.2f} is uniform", f"{np.log(count):.2f} is uniform"
        rows += [
            ("partition coefficient", details["partition_coefficient"], f"{even}, 1 hard"),
            ("partition entropy", details["partition_entropy"], f"{spread}, 0 hard"),
        ]
    if classes:
        known = classes.codes >= 0
        micro, macro = f1_scores(result.labels[known], classes.codes[known])
        rows += [
            ("micro F1", micro, f"against {classes.title}"),
            ("macro F1", macro, "1 is perfect"),
        ]
    table = pd.DataFrame(
        [(name, f"{x:.3f}", scale) for name, x, scale in rows], columns=["index", "value", "scale"]
    )
    return Section("Validity indices", about, table)
