"""Method descriptions, from which controls, flags, tables and exports are built."""

import math
import pkgutil
from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from ..agreement import Classes
from ..arrays import Estimator, Floats, Integers
from ..geometry.points import Points
from .weighting import effective_features

MOST_NAMED = 5
"""How many features or axes one cell of a table names."""

Arguments = Mapping[str, Any]
Adaptation = Callable[[Points, Callable[[], int], int, Arguments], Arguments]


class Section(NamedTuple):
    """A table with a title and a line of explanation. A column "cluster" holds labels."""

    title: str
    about: str
    rows: pd.DataFrame


class Fitted(Protocol):
    """What a method's tables may read from a `Result`, which lies in a higher layer."""

    @property
    def labels(self) -> Integers: ...
    @property
    def weights(self) -> Floats: ...
    @property
    def sizes(self) -> Integers: ...
    @property
    def n_clusters(self) -> int: ...
    @property
    def fitted_rows(self) -> Integers: ...
    @property
    def fitted_distances(self) -> Floats | None: ...
    @property
    def details(self) -> Mapping[str, Any]: ...
    @property
    def prepared(self) -> Any: ...
    @property
    def settings(self) -> Any: ...


class ModelContext(NamedTuple):
    """The argument of every function in `Method.tables`."""

    result: Fitted
    classes: Classes | None
    estimator: Estimator
    """An unfitted estimator with the result's settings."""
    refit: Callable[..., Fitted]
    """Repeats the analysis with the given parameters changed."""


def weights_table(context: ModelContext) -> Section:
    """Each cluster's effective number of features, and its three heaviest."""
    result = context.result
    features = result.prepared.features
    rows = {
        "cluster": range(result.n_clusters),
        "size": result.sizes,
        f"effective {features.noun}": [
            f"{count:,.1f}" for count in effective_features(result.weights)
        ],
        "heaviest": [
            "; ".join(
                f"{features.labels[at]} ({row[at]:.1%})"
                for at in np.argsort(-row, kind="stable")[:3]
            )
            for row in result.weights
        ],
    }
    about = (
        f"Roughly how many of the {len(features.names):,} {features.noun} carry each cluster's "
        "weight, and which carry the most."
    )
    return Section("Weights", about, pd.DataFrame(rows))


class HasParameters(Protocol):
    """What a method reads from `Settings`, which lie in a higher layer."""

    @property
    def parameters(self) -> Arguments: ...

    @property
    def seed(self) -> int: ...


class Cost(NamedTuple):
    """A fit's time on two cores, and its memory beyond that of the data.

    `benchmarks.speed` sets these estimates beside real fits. The number of iterations depends on
    the data, so a time can be out by a factor of several.
    """

    seconds: float
    bytes: float


@dataclass(frozen=True)
class Parameter:
    """An estimator's argument, shown as a slider over `stops` or as a list of `choices`."""

    name: str
    label: str
    help: str
    default: Any
    stops: tuple[Any, ...] = ()
    choices: Mapping[str, Any] = field(default_factory=dict)
    symbol: str = ""
    counts_objects: bool = False
    """Whether the slider's stops must stay below the number of objects."""
    from_data: Callable[[Floats], Any] | None = None
    """Chooses the default from the scaled values. Until it has, the control shows `default`."""
    advanced: bool = False
    offered_from: float = math.inf
    """The number of objects from which an advanced parameter is no longer folded away."""
    aliases: tuple[str, ...] = ()
    """Command-line flags besides the one made from `name`."""
    custom_label: str = "As given"
    """What the list shows for a value that is not among `choices`."""
    applies: Callable[[Arguments], bool] = lambda arguments: True
    """Whether the parameter has any effect, given the estimator's other arguments."""
    optional: bool = False
    """Whether None turns the parameter off, rather than meaning "auto"."""
    only_cuts: bool = False
    """Whether the parameter only cuts a finished tree, which is far quicker than a fit."""
    adapted_stops: tuple[Any, ...] = ()
    """The slider's stops in the method's adapted form, if they are not `stops`."""


class Remedies(NamedTuple):
    """What a warning advises for too few clusters, too many, or all the weight on one feature."""

    to_split: str = "ask for more clusters"
    to_merge: str = "ask for fewer clusters"
    to_spread: str = "Raise the feature focus."


class Tuning(NamedTuple):
    """What the choice of defaults needs to know about a method."""

    adapted: Adaptation = lambda points, count, seed, given: {}
    """Returns the defaults for groups that differ in the means of many features, as in expression
    data. It is given the data, a function that returns the number of clusters, the seed and the
    arguments that are already settled."""
    counts_from: Callable[[int], tuple[Arguments, ...]] | None = None
    """For a method that finds its own number of clusters: arguments that give different numbers,
    the usual one first. It is given the number of objects."""
    most_features: int = 4000
    """The most features to keep when many vary together, as genes do."""
    is_misled_by_zeros: bool = False
    """Whether samples that are mostly zeros must not be standardised. That would turn their zeros
    into a measure of sequencing depth, and the method would group by it."""
    is_for_many: bool = False
    """Whether the method is the choice for many cells, whose number of clusters it finds itself."""
    finds_small_groups: bool = False
    """Whether the method's defaults find tight groups in a background, and none in noise."""


class _EstimatorDefaults(dict[str, Any]):
    """An estimator's default arguments, for which it is imported only when one is looked up."""

    def __init__(self, estimator: Callable[..., Estimator]) -> None:
        self._estimator = estimator

    def __missing__(self, name: str) -> Any:
        return self._estimator().get_params()[name]


@dataclass(frozen=True)
class Method:
    """A clustering method. `main_parameter` says which parameter is the main slider.

    The estimator sets `labels_`, `weights_` and `n_iter_`. If it also sets `memberships_`,
    `distances_`, `linkage_`, `cut_height_`, `stages_` or `departures_`, plots and exports use them.
    If it has `cut_parameters` and `recut()`, a change of those arguments needs no new fit.
    If it has labels `_numbered_like`, its clusters are numbered as those would be.
    """

    _: KW_ONLY
    name: str
    title: str
    summary: str
    citation: str
    """Author and year."""
    reference: str
    """The entry for a list of references."""
    estimator_path: str
    """The estimator's class as "module:name", so that it is imported only when it is needed."""
    parameters: tuple[Parameter, ...]
    cost: Callable[[int, int, Arguments], Cost]
    """Estimates a fit's cost from the numbers of objects and features, and the arguments."""
    tables: tuple[Callable[[ModelContext], Section], ...] = (weights_table,)
    """The tables of the Model tab."""
    remedies: Remedies = field(default_factory=Remedies)
    tuning: Tuning = field(default_factory=Tuning)
    unclustered: str = "noise"
    """What label -1 means."""

    refines_labels: bool = False
    """Whether the estimator's `init` may be a label for each object."""
    takes_raw_values: bool = False
    """Whether the method scales features itself, and accepts missing values and categories."""
    has_biclusters: bool = False
    compares_all_pairs: bool = False
    """Whether the method compares all pairs of objects, so `compare` skips it on large data."""
    for_large_data: Callable[[int, bool], Arguments] = lambda size, wide: {}
    """Returns the arguments for fitting a subsample and assigning the rest. It is given the
    size of the sample that there is time for, and whether the features are many."""
    auto_linkage: Callable[[Arguments], str] = lambda arguments: "average"
    """What the linkage "auto" means."""

    per_cluster: tuple[str, ...] = ()
    """The fitted attributes with an entry per cluster, which follow the clusters' numbering."""
    records: Mapping[str, type] = field(default_factory=dict)
    """The named tuples in fitted attributes, by the permanent name that sessions store."""
    warm_up: tuple[Arguments, ...] = ()
    """Arguments that, on data with few features, use kernels that a default fit does not."""

    paper_only: Arguments = field(default_factory=dict)
    """The arguments that the adapted form cannot follow, with the values that turn them off."""
    weights_only_describe: bool = False
    """Whether the weights are worked out from the finished clusters, and do not make them."""
    count_origin: Callable[[Arguments], str] = lambda arguments: ""
    """For a method that takes no `n_clusters`: what else set their number, or "" if nothing did."""
    published: Arguments = field(default_factory=dict)
    """The arguments that give the paper's method. "linkage" is the setting of that name."""

    @property
    def key(self) -> str:
        """The method's name in settings, flags and links."""
        return self.name.lower()

    def estimator(self, **arguments: Any) -> Estimator:
        """A new estimator of this method, not yet fitted."""
        return pkgutil.resolve_name(self.estimator_path)(**arguments)

    @property
    def defaults(self) -> dict[str, Any]:
        """The default value of each parameter."""
        return {parameter.name: parameter.default for parameter in self.parameters}

    @property
    def takes_targets(self) -> bool:
        """Whether the estimator's `target` may map single features to values."""
        return "target" in self.defaults

    def arguments(self, settings: HasParameters) -> dict[str, Any]:
        """Every argument of the estimator under `settings`, with the defaults filled in."""
        return {**self.estimator().get_params(), **self.defaults, **settings.parameters}

    def given(self, settings: HasParameters) -> Arguments:
        """As `arguments`, to look names up in. Those with a control need no scikit-learn."""
        return ChainMap(
            dict(settings.parameters), self.defaults, _EstimatorDefaults(self.estimator)
        )

    def in_use(self, settings: HasParameters) -> list[Parameter]:
        """The parameters that have an effect under `settings`, less any slider that is off."""
        given = self.given(settings)
        return [
            each
            for each in self.parameters
            if each.applies(given) and not (each.optional and given[each.name] is None)
        ]

    def main_parameter(self, settings: HasParameters) -> Parameter:
        """The live slider: the first that has an effect under `settings`."""
        given = self.given(settings)
        return next(each for each in self.parameters if each.stops and each.applies(given))
