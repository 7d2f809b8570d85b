"""Bringing the contents of an earlier version of the session format up to the newest.

Versions 1 and 2 recorded two of their choices only in the log of the preparation. The sentences
here are theirs, and stay as they are whatever the log says today.
"""

from typing import Any

from ..dataset import Dataset
from ..groups import Group
from ..metadata.columns import Corrections
from ..metadata.value_kinds import Declaration

_ADDED_LATER = {
    "discovery": None,
    "gene_sets": None,
    "new_samples": None,
    "checks": (),
    "parents": (),
}
_KINDS_IN_OLD_LOGS = {
    "The values look like raw counts.": "counts",
    "The values look like raw counts with many zeros, as from single cells.": "cell counts",
    "The values look like intensities or abundances, such as TPM, that have not been logged.": (
        "abundances"
    ),
    "The values look like ratios that have not been logged.": "ratios",
    "The values look like percentages, as of methylation.": "percentages",
}
_NORMALISED_IN_OLD_LOGS = "The values look normalised already."
_RESCALED_IN_OLD_LOGS = ("Divided", "Scaled each")


def migrated(version: int, parts: dict[str, Any]) -> dict[str, Any]:
    """The decoded contents `parts` of a file of `version` 1 to 3, as those of version 4."""
    parts = _ADDED_LATER | parts
    dataset, result, prepared = parts["dataset"], parts["result"], parts["prepared"]
    for settings in (parts["settings"], parts["discovery"] and parts["discovery"]["settings"]):
        if settings:  # What is automatic by default today was off then.
            settings["preparation"].setdefault("min_counts", None)
            settings["preparation"].setdefault("standardise_samples", False)
    preparation = parts["settings"]["preparation"]
    if version < 3:
        set_aside = preparation.get("adjust_for", ())
        dataset["treated"] = _types_as_set_aside(Dataset(**dataset), set_aside, prepared["steps"])
    if "declared_kind" not in dataset:
        dataset["declared_kind"] = _kind_as_prepared(Dataset(**dataset), prepared["steps"])

    prepared["matrices"] = {
        "values": prepared.get("values", prepared["complete"]),
        "unscaled": prepared["measured"],
        "complete": prepared["complete"],
        "levels": prepared["levels"],
    }
    result["prepared"], result["large"] = prepared, ()
    for distances in (result.pop("distances"), result["details"].pop("sketch_distances", None)):
        if distances is not None:
            result["details"]["distances"] = distances
    if members := parts["focus"].pop("selection", ()):
        parts["focus"]["selection"] = Group("selection", members, of=preparation["cluster"])
    new_samples = parts["new_samples"]
    return parts | {"dataset": [dataset], "new_samples": new_samples and [new_samples]}


def _types_as_set_aside(
    dataset: Dataset, titles: tuple[str, ...], steps: tuple[str, ...]
) -> Corrections:
    """The types with which the annotations `titles` were set aside, where today's guess differs."""
    log, corrections = " ".join(steps), []
    for title in titles:
        then = "numeric" if f"“{title}” (as a number)" in log else "categorical"
        if f"“{title}” (" in log and then != dataset.object_columns[title].type.value:
            corrections.append((title, then))
    return tuple(corrections)


def _kind_as_prepared(dataset: Dataset, steps: tuple[str, ...]) -> Declaration | None:
    """The kind of values that the preparation took the data for, where today's guess differs."""
    then = next((_KINDS_IN_OLD_LOGS[step] for step in steps if step in _KINDS_IN_OLD_LOGS), None)
    if then == "abundances" and not any(step.startswith(_RESCALED_IN_OLD_LOGS) for step in steps):
        then = "cell abundances"
    if dataset.value_kind.is_raw and _NORMALISED_IN_OLD_LOGS in steps:
        then = "normalised"
    if then is None or then == dataset.value_kind.key:
        return None
    return Declaration(then, "the saved session took them for that", is_binding=True)
