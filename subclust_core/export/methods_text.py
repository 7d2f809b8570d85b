"""A methods paragraph, references and a table of settings, for use in a paper."""

import platform
from importlib.metadata import version

import pandas as pd

from ..methods.cosa.spec import SPEC as COSA
from ..methods.parameters import SIGNATURE_SIZE
from ..plot_data.overview import Overview
from ..result import Result
from ..wording import counted, shorten

_PACKAGES = ("subclust", "numpy", "scipy", "scikit-learn", "numba", "pandas", "matplotlib")


def methods_paragraph(shown: Overview) -> str:
    """The preparation, the method with its settings and departures, and the outcome."""
    result, method = shown.result, shown.result.method
    objects, features = result.prepared.objects, result.prepared.features
    shape = " and ".join(map(counted, result.dataset.values.shape, result.dataset.nouns))
    cut = result.settings.parameters.get("cut_height")
    given = method.arguments(result.settings)
    in_use = (x for x in method.parameters if x.applies(given))
    main = ", ".join(
        f"{each.label[0].lower()}{each.label[1:]} = {_text(result.settings.parameters[each.name])}"
        for each in in_use
        if not (each.advanced or (each.name == "n_clusters" and cut is not None))
        and not (each.name == SIGNATURE_SIZE.name and given[each.name] is None)
    )
    if "linkage" in result.details:
        main += f", {result.settings.tree_linkage} linkage"
        main += "" if cut is None else f", cut by hand at {cut:.3g}"
    n_left = int((result.labels < 0).sum())
    sentences = [
        f"The data had {shape}.",
        *(_as_sentence(step) for step in result.prepared.steps),
        f"The {counted(len(objects.names), objects.noun)} were clustered on "
        f"{counted(len(features.names), features.noun)} with {method.name}, {method.title} "
        f"({method.citation}), as implemented in subclust {version('subclust')} ({main}; seed "
        f"{result.settings.seed}).",
        *result.notes,
        f"This gave {counted(result.n_clusters, 'clusters')}"
        + (f", and left {counted(n_left, objects.noun)} as {method.unclustered}" if n_left else "")
        + ".",
        f"The importance of each {features.noun[:-1]} for a cluster follows {COSA.citation}.",
    ]
    if shown.classes:
        sentences.append(
            f"The adjusted Rand index against the annotation “{shown.classes.title}”, which was "
            f"not used in clustering, was {shown.agreement:z.2f}."
        )
    if (found := shown.discovery) is not None:
        sentences.append(
            f"A search of all expressed {result.dataset.nouns[1]} for overlapping groups, which "
            f"did not use the annotations, gave {counted(len(found), 'groups')}, of which "
            f"{sum(group.is_strong for group in found)} had p ≤ 0.05 against the strongest group "
            f"of {found.settings.n_null} searches of data without groups."
        )
    return " ".join(sentences)


def _as_sentence(step: str) -> str:
    """Turn a log entry ("Kept the ...") into a full sentence ("We kept the ...")."""
    return step if step.startswith("The ") else f"We {step[0].lower()}{step[1:]}"


def references(result: Result) -> list[str]:
    """The papers that `methods_paragraph` cites."""
    return list(dict.fromkeys([result.method.reference, COSA.reference]))


def settings_table(result: Result) -> pd.DataFrame:
    """Every setting, then the versions that ran."""
    settings = result.settings
    rows = {
        "data": result.dataset.name,
        "method": result.method.name,
        **settings.parameters,
        **vars(settings.preparation),
        "linkage": settings.tree_linkage,
        "seed": settings.seed,
        "Python version": platform.python_version(),
        **{f"{name} version": version(name) for name in _PACKAGES},
    }
    values = [shorten(str(value), 300) for value in rows.values()]
    return pd.DataFrame({"setting": list(rows), "value": values})


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return "given"
    return "default" if value is None else shorten(str(value), 200)
