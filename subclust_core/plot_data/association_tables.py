"""Tables on the annotations: their types and roles, their tests, and survival."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..biology.associations import corrected_for
from ..biology.matches import match_of
from ..biology.survival import Survival
from ..metadata.columns import Columns
from ..methods.spec import Section
from ..result import Result
from ..wording import p_number, shorten
from .overview import Overview
from .tables import named


class GroupTest(NamedTuple):
    """The selected group against the rest: in a sentence, and as a table."""

    summary: str
    section: Section


def describe_columns(columns: Columns) -> Section:
    """Each annotation's type and role."""
    about = "An annotation's type and role decide how it is tested, plotted and set aside."
    return Section("Types and roles", about, columns.described())


def describe_associations(associations: pd.DataFrame) -> Section:
    """The table of `associate`, as text."""

    def p_values(column: str) -> list[str]:
        pairs = zip(associations[column], associations["at_floor"], strict=True)
        return ["–" if np.isnan(p) else p_number(p, at_floor=at_floor) for p, at_floor in pairs]

    marks = np.where(associations["technical"], " (technical)", "")
    rows = {
        "annotation": [
            shorten(x, 40) + y for x, y in zip(associations["annotation"], marks, strict=True)
        ],
        "effect": ["–" if np.isnan(x) else f"{x:.2f}" for x in associations["effect"]],
        "measure": associations["effect_measure"],
        "p": p_values("p"),
        "q": p_values("q"),
        "n": associations["n"],
        "test": associations["test"],
        **({"note": associations["note"]} if any(associations["note"]) else {}),
    }
    about = (
        "The effect shows how closely the clusters follow each annotation: 1 is a perfect match. "
        "q is the p-value corrected for testing all the annotations."
    )
    return Section("Clusters against annotations", about, pd.DataFrame(rows))


def selected_group_test(shown: Overview) -> GroupTest | None:
    """The selected group's tests, corrected for the groups of its kind; None if there are none."""
    group, table, objects = shown.group, shown.selected_associations, shown.result.prepared.objects
    if group is None or table is None or table["p"].isna().all():
        return None
    table = corrected_for(table, group.n_alike)
    inside = np.isin(objects.indices, group.members)
    match = match_of(inside, table, objects.columns, shown.view.survival)
    name = group.title[0].upper() + group.title[1:]
    about = "q is the p-value corrected for all the annotations"
    about += ", and for the other groups of this kind." if group.n_alike > 1 else "."
    rows = describe_associations(table).rows
    return GroupTest(f"{name}: {match}.", Section(f"{name} against the rest", about, rows))


def describe_survival(result: Result, found: Survival) -> Section:
    """Each cluster's events and median time."""
    rows = [(x.cluster, x.n_samples, x.n_events, x.stated_median) for x in found.curves]
    table = pd.DataFrame(rows, columns=["cluster", "n", "events", "median time"])
    return named(Section("Survival", found.summary, table), result)


def describe_at_risk(result: Result, found: Survival) -> Section:
    """Each cluster's number at risk, at round times."""
    rows = [(x.cluster, *x.at_risk(found.marks)) for x in found.curves]
    table = pd.DataFrame(rows, columns=["cluster", *(f"{mark:g}" for mark in found.marks)])
    about = (
        "The number of samples still in follow-up, without the event, at each value of "
        f"“{found.time}”."
    )
    return named(Section("Number at risk", about, table), result)
