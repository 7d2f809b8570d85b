"""The sidebar's Prepare section."""

from functools import partial
from typing import Any

from panel.viewable import Viewable

from subclust_core import Result
from subclust_core.preparation.cleaning import possible_categories
from subclust_core.wording import shorten

from ..components.layout import Column, Row
from ..components.markup import bullets, small
from ..components.widgets import Choice, Html, Picks, folded, heading
from ..state.store import Store

_COUNTS = (50, 100, 250, 500, 1000, 2000, 4000, 10_000)
_SCALINGS = {
    "Automatic": "auto",
    "Centre, one common scale": "common",
    "Z-score": "z-score",
    "Robust (median, IQR)": "robust",
    "Min-max": "min-max",
    "Unit length": "unit length",
    "None": "none",
}
# Field of `Preparation`: label, choices and help.
_MAIN: dict[str, tuple[str, dict[str, Any], str]] = {
    "cluster": ("Cluster the", {"Samples": "objects", "Genes (features)": "features"}, ""),
    "n_features": (
        "Most variable",
        {**{f"{count:,}": count for count in _COUNTS}, "All": None},
        "",
    ),
}
_ADVANCED: dict[str, tuple[str, dict[str, Any], str]] = {
    "normalisation": (
        "Normalisation",
        {
            "Automatic": "auto",
            "Size factors, then log": "size factors",
            "Median total, then log": "total",
            "CPM, then log": "cpm",
            "Log only": "log",
            "None": "none",
        },
        "Automatic recognises raw counts and intensities that have not been logged.",
    ),
    "quantile": (
        "Quantile normalisation",
        {"Off": False, "On": True},
        "Gives every sample the same distribution of values.",
    ),
    "min_expression": (
        "Lowest expression",
        {
            "Automatic": "auto",
            "Keep all": None,
            **{f"At least {level}": level for level in (1, 5, 10, 50, 100)},
        },
        "A gene must reach this raw value in a few samples.",
    ),
    "max_missing": (
        "Missing values allowed",
        {f"{share:.0%} of a gene's": share for share in (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)},
        "Genes with more missing values are left out.",
    ),
    "imputation": (
        "Fill gaps with",
        {
            "The gene's median": "median",
            "The gene's minimum": "minimum",
            "Similar samples": "neighbours",
        },
        "COSA needs no filling: it skips missing values.",
    ),
    "duplicates": (
        "Repeated gene names",
        {
            "Keep all": "keep",
            "Take their mean": "mean by symbol",
            "Keep the most variable": "most variable by symbol",
        },
        "What to do when a gene appears more than once, as with several probes.",
    ),
    "standardise_samples": (
        "Standardise each sample",
        {"Off": False, "On": True},
        "Gives every sample mean 0 and spread 1, over all its genes.",
    ),
    "scaling": (
        "Scaling",
        _SCALINGS,
        "Automatic keeps genes' relative spread, and z-scores a table of mixed units.",
    ),
}


class PreparationControls(Column):
    """A drop-down list per preprocessing step, and a log of what the steps did."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._choices: dict[str, Choice] = {}
        self._main = self._add(_MAIN)
        self._categorical: Picks | None = None
        self._set_aside = Picks(
            "Set aside (batch, donor, age…)",
            lambda titles: store.set_preparation(adjust_for=tuple(titles)),
        )
        self._clustered = Html(css_classes=["clustered"])
        self._steps = Html(margin=(4, 10))
        store.watch(self._follow_dataset, "dataset")
        store.watch(self._follow, "settings", "shown", "dataset")
        self._follow_dataset()
        self._follow()
        more = folded("More steps, and what was done", self._advanced)
        self.extend([heading("Prepare"), Row(*self._main), self._clustered, self._set_aside, more])

    def _add(self, steps: dict[str, tuple[str, dict[str, Any], str]]) -> list[Viewable]:
        for name, (label, _, text) in steps.items():
            self._choices[name] = Choice(label, partial(self._changed, name), help=text)
        return [self._choices[name] for name in steps]

    def _advanced(self) -> list[Viewable]:
        widgets = self._add(_ADVANCED)
        self._categorical = Picks(
            "Categorical columns",
            lambda names: self._store.set_preparation(categorical=tuple(names)),
            "Columns whose numbers are category codes. Only COSA uses categories.",
        )
        self._follow()
        return [*widgets, self._categorical, self._steps]

    def _changed(self, name: str, value: Any) -> None:
        self._store.set_preparation(**{name: value})

    def _follow_dataset(self) -> None:
        dataset = self._store.state.dataset
        self._categories = possible_categories(dataset)
        annotations = dataset.object_annotations.items()
        self._factors = [str(title) for title, column in annotations if column.nunique() > 1]

    def _follow(self) -> None:
        preparation = self._store.state.settings.preparation
        if shown := self._store.shown:
            self._clustered.object = small(_what_is_clustered(shown.result))
            self._steps.object = bullets(shown.result.prepared.steps)
        self._set_aside.show(preparation.adjust_for, self._factors)
        self._set_aside.visible = bool(self._factors)
        if self._categorical is not None:
            self._categorical.show(preparation.categorical, self._categories)
            self._categorical.visible = bool(self._categories)
        for name, choice in self._choices.items():
            value, options = getattr(preparation, name), (_MAIN | _ADVANCED)[name][1]
            if name == "cluster" and self._store.state.dataset.are_cells:
                options = {text.replace("Samples", "Cells"): x for text, x in options.items()}
            # A link or a session can hold a value that the list does not offer.
            choice.show(
                value, options if value in options.values() else {**options, str(value): value}
            )


def _what_is_clustered(result: Result) -> str:
    """A sentence on what is clustered. Its count and examples reveal a transposed table."""
    prepared = result.prepared
    names = prepared.objects.names
    n_all = len(prepared.cleaned.rows if prepared.of_samples else result.dataset.feature_names)
    everything = f"the {prepared.objects.noun} ({n_all:,})"
    which = f"{len(names):,} of {everything}" if len(names) < n_all else everything
    return f"Groups {which}, such as {', '.join(shorten(name, 16) for name in names[:2])}."
