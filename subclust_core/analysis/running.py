"""Run an analysis: prepare a dataset, fit a method and build the result."""

from functools import partial

import numpy as np

from ..arrays import read_only
from ..dataset import Dataset
from ..errors import RefusalError
from ..methods.registry import method_named
from ..preparation import Prepared, prepare
from ..result import Details, Result
from ..runtime.cache import Cache
from ..runtime.progress import stage
from ..settings import Preparation, Settings
from .defaults import Defaults, with_defaults
from .diagnostics import diagnose, one_batch_warnings
from .editing import cluster_order, edited
from .fitting import fit
from .forecast import forecast
from .verdict import structure_warnings

# Details with a row per object, which can outgrow the data. The four main plots do not need them.
_OF_EACH_OBJECT = ("distances", "object_weights")
_MOST_SAVED_BYTES = 2**17


def analyse(
    dataset: Dataset, settings: Settings | None = None, *, cache: Cache | None = None
) -> Result:
    """Prepare and cluster `dataset`, exactly as the dashboard does.

    Parameters
    ----------
    dataset : Dataset
        The data, as `read_dataset` or `load_sample` returns it.
    settings : Settings, optional
        The method, its parameters and the preparation. Whatever they leave out is chosen from the
        data, as by `recommend`. Without them, the method is chosen too.

    Returns
    -------
    Result
        The clusters, their feature weights and any warnings.

    Raises
    ------
    ValueError
        If a setting is impossible for this data. The message says what to change.

    Examples
    --------
    >>> from subclust_core import Settings, analyse, load_sample
    >>> result = analyse(load_sample("golub"), Settings("lac", {"n_clusters": 3}))
    >>> result.weights.shape
    (3, 3051)
    """
    cache = cache or Cache()
    settings = settings or Settings(Defaults(dataset, Preparation(), 0, cache).method.key)
    if settings.edited_labels is not None:
        own = analyse(dataset, settings.unedited, cache=cache)
        return cache.get((own, settings.edited_labels), partial(edited, own, settings, cache))
    method = method_named(settings.method)
    with stage(0, 0.02):
        settings = with_defaults(dataset, settings, cache)
    prepared = prepared_for(dataset, settings, cache)
    if (estimate := forecast(prepared, settings)) and not estimate.fits_in_memory:
        raise RefusalError(
            f"{estimate.message} Cluster a sample of {estimate.sample_size:,}, or use LAC, or the "
            "recommended settings."
        )
    with stage(0.02, 1, f"Fitting {method.name}"):
        compute = partial(_result, dataset, settings, prepared, cache)
        return cache.get((prepared, settings), compute)


def prepared_for(dataset: Dataset, settings: Settings, cache: Cache) -> Prepared:
    """The matrix that `analyse` would cluster."""
    with stage(0, 0.02, "Preparing the data"):
        return prepare(dataset, settings.preparation, method_named(settings.method), cache)


def _result(dataset: Dataset, settings: Settings, prepared: Prepared, cache: Cache) -> Result:
    fitted = fit(prepared, settings, cache)
    found = fitted.attributes()
    method = method_named(settings.method)
    like = getattr(fitted.estimator, "_numbered_like", None)
    order = cluster_order(found["labels"], len(found["weights"]), prepared, like)
    found["labels"] = np.append(np.argsort(order), -1)[found["labels"]]
    if "memberships" in found:
        found["memberships"] = found["memberships"][:, order]
    for name, value in found.items():
        if name in ("weights", "cluster_centers", *method.per_cluster):
            value = (
                value[order] if isinstance(value, np.ndarray) else tuple(value[at] for at in order)
            )
        found[name] = read_only(value) if isinstance(value, np.ndarray) else value
    large = tuple(x for x in _OF_EACH_OBJECT if x in found and found[x].nbytes > _MOST_SAVED_BYTES)
    labels = found.pop("labels")
    flags = diagnose(method, labels, found["weights"], found.get("memberships"))
    return Result(
        dataset=dataset,
        settings=settings,
        prepared=prepared,
        labels=labels,
        weights=found.pop("weights"),
        memberships=found.pop("memberships", None),
        notes=tuple(found.pop("departures", ())),
        warnings=(
            *(doubt.message for doubt in dataset.doubts),
            *prepared.warnings,
            *flags,
            *one_batch_warnings(labels, prepared),
            *fitted.warnings,
            *structure_warnings(prepared, settings, labels, cache),
        ),
        degenerate=bool(flags),
        details=Details(found, large),
        seconds=fitted.seconds,
    )
