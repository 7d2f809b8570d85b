"""A methods paragraph, references and a table of settings, for use in a paper."""

import platform
from collections.abc import Iterator
from importlib.metadata import version

import pandas as pd

from ..analysis.describing import MEASURE
from ..biology.gene_sets import ONTOLOGY, ONTOLOGY_RELEASE
from ..biology.matches import describe_match
from ..dataset import Dataset
from ..methods.cosa.spec import SPEC as COSA
from ..plot_data.enrichment import CIRCULAR, has_gene_sets
from ..plot_data.overview import Overview, enrichments_in, survival_in
from ..result import Result
from ..runtime.cache import Cache
from ..validation.resampling import describe_left_out
from ..version import __version__
from ..wording import counted, shorten

_PACKAGES = ("numpy", "scipy", "scikit-learn", "numba", "pandas", "holoviews", "matplotlib")
_REFERENCES = {
    "Tusher et al. 2001": (
        "Tusher VG, Tibshirani R, Chu G (2001). Significance analysis of microarrays applied to "
        "the ionizing radiation response. Proceedings of the National Academy of Sciences."
    ),
    "Ashburner et al. 2000": (
        "Ashburner M et al. (2000). Gene Ontology: tool for the unification of biology. Nature "
        "Genetics."
    ),
}


def methods_paragraph(shown: Overview, cache: Cache) -> str:
    """Write the methods paragraph: preparation, method and settings, outcome and checks."""
    result, method = shown.result, shown.result.method
    objects, features = result.prepared.objects, result.prepared.features
    shape = " and ".join(map(counted, result.dataset.values.shape, result.dataset.nouns))
    cut = result.settings.parameters.get("cut_height")
    main = ", ".join(
        f"{each.label[0].lower()}{each.label[1:]} = {_text(result.settings.parameters[each.name])}"
        for each in method.in_use(result.settings)
        if not (each.advanced or (each.name == "n_clusters" and cut is not None))
    )
    if "linkage" in result.details:
        main += f", {result.settings.tree_linkage} linkage"
        main += "" if cut is None else f", cut by hand at {cut:.3g}"
    n_left = int((result.labels < 0).sum())
    sentences = [
        f"The data had {shape}.",
        *_names(result.dataset),
        *(_as_sentence(step) for step in result.prepared.steps),
        f"The {counted(len(objects.names), objects.noun)} were clustered on "
        f"{counted(len(features.names), features.noun)} with {method.name}, {method.title} "
        f"({method.citation}), as implemented in subclust {__version__} ({main}; seed "
        f"{result.settings.seed}).",
        *result.notes,
        *_count_origin(result),
        f"This gave {counted(result.n_clusters, 'clusters')}"
        + (f", and left {counted(n_left, objects.noun)} as {method.unclustered}" if n_left else "")
        + ".",
        f"The importance of each {features.noun[:-1]} for a cluster follows {COSA.citation}.",
    ]
    if shown.classes and not result.settings.edited_labels:  # An edit may have used the classes.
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
    return " ".join([*sentences, *_checks(shown), *_interpretation(shown, cache)])


def _count_origin(result: Result) -> list[str]:
    """For a method that has no setting k, whether it or the user set the number of clusters."""
    if not (counts_from := result.method.tuning.counts_from):
        return []
    if any(map(result.settings.parameters.get, counts_from(len(result.labels))[0])):
        return ["We chose the size of the neighbourhoods, which sets the number of clusters."]
    return [f"{result.method.name} found the number of clusters itself."]


def _names(dataset: Dataset) -> list[str]:
    if not (dataset.symbols and dataset.gene_symbols.looked_up):
        return []
    return [_as_sentence(dataset.gene_symbols.summary).replace(" symbols ", " gene symbols ", 1)]


def _checks(shown: Overview) -> Iterator[str]:
    """Sentences on the checks that were run: stability, structure and sweeps."""
    stability, structure, sweeps = shown.checks
    again = " The factors set aside were removed anew each time."
    again = again if shown.result.prepared.design.shape[1] else ""
    if stability and len(scores := stability.clusters):
        yield (
            f"On refitting without {describe_left_out(shown.result)}, the clusters' mean Jaccard "
            f"overlaps with their best matches were {', '.join(f'{x:.2f}' for x in scores)}.{again}"
        )
    if structure:
        yield (
            "The clusters were tested for a gap between them by a likelihood-ratio test, and the "
            f"data was compared with {len(structure.null)} random rotations of itself, which have "
            f"the same covariance and no clusters. The outcome was: {structure.shape}. "
            f"{structure.evidence}"
        )
    for sweep in sweeps:
        yield f"We tried {counted(len(sweep.values), 'values')} of {sweep.parameter}."
        if sweep.suggested is not None and sweep.is_by_evidence:
            yield f"Of those, {sweep.suggested} had the best {MEASURE}."
        elif sweep.suggested is not None:
            yield f"Under subsampling, {sweep.suggested} gave these clusters as stably as any."


def _interpretation(shown: Overview, cache: Cache) -> Iterator[str]:
    """Sentences on markers, gene sets, annotations, survival and new samples."""
    result, tested = shown.result, shown.associations.dropna(subset="p")
    if result.prepared.of_samples and result.dataset.expression:
        yield (
            f"Markers were ranked among all {len(result.prepared.cleaned.columns):,} expressed "
            "genes, by their mean difference over the pooled standard deviation plus the median "
            "gene's (after Tusher et al. 2001)."
        )
    found = enrichments_in(shown, cache) if has_gene_sets(result.dataset, shown.gene_sets) else ""
    if not isinstance(found, str) and found.tables:
        about = found.tables[0].attrs
        sets = found.title
        if sets == ONTOLOGY:
            sets = (
                f"the {sets} (Ashburner et al. 2000; release of {ONTOLOGY_RELEASE}), with "
                "near-duplicate terms collapsed"
            )
        calibrated = ""
        if n_groups := about["n_random_groups"]:
            calibrated = (
                f"; q was raised to the false discovery rate among {n_groups} random groups of "
                "samples where that was higher"
            )
        top = f"top {shown.view.n_tested} {about['tested_genes']}"
        genes = top if result.prepared.of_samples else "genes"
        yield (
            f"Each cluster's {genes} were tested against {counted(about['n_sets'], 'sets')} of "
            f"{sets}, by the hypergeometric test with a background of {about['n_background']:,} "
            f"genes and the Benjamini-Hochberg correction{calibrated}. {CIRCULAR} {about['remark']}"
        ).strip()
    if len(tested):
        tests = ", ".join(dict.fromkeys(test.partition(",")[0] for test in tested["test"]))
        yield (
            f"The clusters were tested against {counted(len(tested), 'annotations')} ({tests}), "
            f"with the Benjamini-Hochberg correction."
        )
    if match := describe_match(shown.associations):
        yield match
    if not isinstance(survival := survival_in(shown), str):
        yield f"Kaplan-Meier curves of “{survival.time}” were compared. {survival.summary}"
    if shown.placed and (placement := shown.placed.placement):
        yield (
            "New samples were each normalised against the fitted ones, and assigned by "
            f"{placement.rule} (cross-validated agreement with the clusters "
            f"{placement.accuracy:.2f}). {_as_sentence(placement.summary)}"
        )


def _as_sentence(step: str) -> str:
    """Turn a log entry ("Kept the ...") into a full sentence ("We kept the ...")."""
    return step if step.startswith("The ") else f"We {step[0].lower()}{step[1:]}"


def references(result: Result, paragraph: str) -> list[str]:
    """The papers that the methods `paragraph` cites."""
    others = [entry for citation, entry in _REFERENCES.items() if citation in paragraph]
    return list(dict.fromkeys([result.method.reference, COSA.reference, *others]))


def settings_table(result: Result) -> pd.DataFrame:
    """Tabulate every setting, then the versions of Python and the main packages."""
    settings = result.settings
    rows = {
        "data": result.dataset.name,
        "method": result.method.name,
        **settings.parameters,
        **vars(settings.preparation),
        "linkage": settings.tree_linkage,
        "seed": settings.seed,
        "Python version": platform.python_version(),
        "subclust version": __version__,
        **{f"{name} version": version(name) for name in _PACKAGES},
    }
    values = [shorten(str(value), 300) for value in rows.values()]
    return pd.DataFrame({"setting": list(rows), "value": values})


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return "given"
    return "default" if value is None else shorten(str(value), 200)
