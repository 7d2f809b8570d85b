"""Each method, described once. The page's controls and the command's flags are built from this."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sklearn.base import BaseEstimator

from . import costs
from .arrays import Floats
from .methods.checks import check_choice
from .methods.cosa import COSA
from .methods.cosa.focus import suitable_lambda
from .methods.fpc import FPC
from .methods.lac import LAC, WBPA
from .methods.ric import RIC
from .methods.wams import WAMS


@dataclass(frozen=True)
class Parameter:
    """An estimator's argument as users meet it: a slider over `stops`, or a list of `choices`."""

    name: str
    label: str
    help: str
    default: Any
    stops: tuple[Any, ...] = ()
    choices: Mapping[str, Any] = field(default_factory=dict)
    symbol: str = ""
    counts_objects: bool = False
    """Whether its stops must stay below the number of objects."""
    from_data: Callable[[Floats], Any] | None = None
    """Chooses the default from the scaled values; `default` then only stands in until it has."""
    advanced: bool = False
    offered_from: float = math.inf
    """The number of objects from which an advanced parameter is brought into the open."""


@dataclass(frozen=True)
class Method:
    """A clustering method. Its first parameter is the main slider."""

    name: str
    title: str
    summary: str
    citation: str
    estimator: Callable[..., BaseEstimator]
    parameters: tuple[Parameter, ...]
    to_split: str = "ask for more clusters"
    to_merge: str = "ask for fewer clusters"
    to_spread: str = "Raise the feature focus."
    """What to try against too few clusters, too many, and all weight on one feature."""
    takes_raw_values: bool = False
    """Whether it scales for itself, and accepts missing values and categories."""
    unclustered: str = "noise"
    """What label -1 means."""
    cost: Callable[[int, int, costs.Arguments], costs.Cost] = costs.unknown

    @property
    def defaults(self) -> dict[str, Any]:
        """The dashboard's value of each parameter."""
        return {parameter.name: parameter.default for parameter in self.parameters}


def _logarithmic(low: float, high: float) -> tuple[float, ...]:
    """Round numbers from `low` to `high`, ten to a decade."""
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = (1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8)
    values = (float(f"{step}e{decade}") for decade in decades for step in steps)
    return tuple(value for value in values if low <= value <= high)


_COUNTS = (*range(2, 21), 22, 25, 28, 32, 36, 40, 45, 50, 60, 70, 85, 100, 125, 150, 200)
_CLUSTERS = Parameter(
    "n_clusters",
    "Clusters (k)",
    "How many groups to make.",
    2,
    tuple(range(2, 21)),
    counts_objects=True,
)
_NEIGHBORS = Parameter(
    "n_neighbors",
    "Neighbours",
    "How many each object learns from. Auto is the square root of their number.",
    None,
    (None, *_COUNTS),
    counts_objects=True,
)
_RESTARTS = Parameter(
    "n_init",
    "Restarts",
    "Tries from new starts; the best is kept.",
    10,
    (1, 2, 4, 10, 20, 50),
    advanced=True,
)
_START = Parameter(
    "init",
    "Start",
    "Where the centres begin.",
    "auto",
    choices={
        "Automatic": "auto",
        "From k-means": "k-means",
        "k-means++": "k-means++",
        "Farthest points": "farthest",
        "Random objects": "random",
    },
    advanced=True,
)
_FOCUS_HELP = "Low: a few features define a group. High: all count alike."

METHODS = {
    "lac": Method(
        "LAC",
        "locally adaptive clustering",
        "Like k-means, but each cluster weighs the features on which it is tight.",
        "Domeniconi et al. 2007",
        LAC,
        (
            Parameter(
                "h", "Feature focus (h)", _FOCUS_HELP, 1.0, _logarithmic(1e-3, 1e3), symbol="h"
            ),
            _CLUSTERS,
            _START,
            _RESTARTS,
            Parameter(
                "one_feature",
                "Features per cluster",
                "LAC(1-dim) keeps only each cluster's heaviest feature.",
                False,
                choices={"All, weighted": False, "One: LAC(1-dim)": True},
                advanced=True,
            ),
        ),
        cost=costs.lac,
    ),
    "cosa": Method(
        "COSA",
        "clustering on subsets of attributes",
        "Finds tight branches in a tree, even small groups in a background.",
        "Friedman and Meulman 2004",
        COSA,
        (
            Parameter(
                "lam",
                "Feature focus (lambda)",
                _FOCUS_HELP,
                0.2,
                _logarithmic(0.02, 10),
                symbol="lambda",
                from_data=suitable_lambda,
            ),
            Parameter(
                "n_clusters",
                "Clusters (k)",
                "Auto takes the tight branches. You can also move the cut on the dendrogram.",
                None,
                (None, *_CLUSTERS.stops),
                counts_objects=True,
            ),
            Parameter(
                "target",
                "Look for groups with",
                "A target finds fainter groups, if they are of that kind.",
                None,
                choices={
                    "Any values": None,
                    "High values": "high",
                    "Low values": "low",
                    "High or low values": "both",
                },
            ),
            replace(_NEIGHBORS, advanced=True),
            Parameter(
                "min_cluster_size",
                "Smallest group",
                "Smaller branches are background.",
                None,
                (None, *_COUNTS),
                counts_objects=True,
                advanced=True,
            ),
            Parameter(
                "algorithm",
                "Algorithm",
                "COSA1 learns weights per cluster, and needs k.",
                "cosa2",
                choices={"COSA2: neighbours and tree": "cosa2", "COSA1: k-medoids": "cosa1"},
                advanced=True,
            ),
            Parameter(
                "pair_weights",
                "A pair's distance",
                "How two objects' weights combine.",
                "each",
                choices={
                    "Larger weight per feature (eq. 33)": "each",
                    "Larger distance (eq. 30)": "whole",
                },
                advanced=True,
            ),
            Parameter(
                "power",
                "Differences",
                "How a gap on one feature counts.",
                1,
                choices={"Absolute": 1, "Squared": 2},
                advanced=True,
            ),
            Parameter(
                "max_iter",
                "Iterations",
                "Most updates of the weights.",
                30,
                (0, 1, 2, 5, 10, 20, 30, 50, 100),
                advanced=True,
            ),
        ),
        to_split="choose k, lower lambda, or look for groups with high or low values",
        to_merge="raise the cut or the smallest group",
        takes_raw_values=True,
        unclustered="background",
        cost=costs.cosa,
    ),
    "wams": Method(
        "WAMS",
        "weighted adaptive mean shift",
        "Objects climb to density peaks, so it finds the number of clusters itself.",
        "Ren et al. 2014",
        WAMS,
        (
            Parameter(
                "alpha",
                "Feature focus (alpha)",
                _FOCUS_HELP,
                0.2,
                _logarithmic(0.01, 10),
                symbol="alpha",
            ),
            _NEIGHBORS,
            Parameter(
                "sample_size",
                "Objects that climb (F-WAMS)",
                "Time grows with the square of their number. The others join their nearest.",
                None,
                choices={
                    "All": None,
                    **{
                        f"A random {count:,}": count
                        for count in (200, 500, 1000, 2000, 5000, 10_000)
                    },
                },
                advanced=True,
                offered_from=2000,
            ),
            Parameter(
                "weighted",
                "Feature weights",
                "Plain AMS, for comparison, counts every feature alike.",
                True,
                choices={"Learnt: WAMS": True, "None: plain AMS": False},
                advanced=True,
            ),
            Parameter(
                "paper_form",
                "Form",
                "The paper's form finds one cluster in most expression data.",
                False,
                choices={"Adapted to the data": False, "As published": True},
                advanced=True,
            ),
        ),
        to_split="take fewer neighbours",
        to_merge="take more neighbours",
        cost=costs.wams,
    ),
    "ric": Method(
        "RIC",
        "robust information-theoretic clustering",
        "Splits off noise and merges clusters while that compresses the data.",
        "Böhm et al. 2006",
        RIC,
        (
            Parameter(
                "n_init_clusters",
                "Starting clusters",
                "Pieces to purify and merge. Start with more than you expect.",
                20,
                tuple(range(1, 41)),
                symbol="starting clusters",
                counts_objects=True,
            ),
            Parameter(
                "init",
                "Start from",
                "The clustering to refine. Only k-means uses the slider.",
                "k-means",
                choices={"k-means": "k-means", "DBSCAN": "dbscan"},
            ),
            Parameter(
                "extra_merges",
                "Extra merges (t)",
                "Merges tried after they stop saving bits.",
                10,
                (0, 1, 2, 3, 5, 10, 20, 40),
                advanced=True,
            ),
            Parameter(
                "search",
                "Search",
                "The paper never moves an object between clusters.",
                "thorough",
                choices={"Also reassign and split": "thorough", "As published": "paper"},
                advanced=True,
            ),
        ),
        to_split="try a method that is told k, since RIC is cautious with few objects",
        to_merge="start from fewer clusters",
        to_spread="Check whether that feature is a code or a label.",
        cost=costs.ric,
    ),
    "fpc": Method(
        "FPC",
        "fuzzy projective clustering",
        "Each object belongs to every cluster to some degree.",
        "Chen et al. 2008",
        FPC,
        (
            Parameter(
                "sharpness",
                "Sharpness",
                "Low: memberships blur. High: each object picks one cluster.",
                "auto",
                ("auto", *_logarithmic(1, 1000)),
                symbol="sharpness",
            ),
            _CLUSTERS,
            _START,
            _RESTARTS,
        ),
        to_spread="Try another scaling.",
        cost=costs.fpc,
    ),
    "wbpa": Method(
        "WBPA",
        "the LAC ensemble",
        "The consensus of LAC over ten values of h, so that you need not choose one.",
        "Domeniconi et al. 2007",
        WBPA,
        (
            replace(_CLUSTERS, symbol="k"),
            Parameter(
                "cut",
                "Cluster sizes",
                "The paper's METIS cut forces equal sizes, and needs pymetis.",
                "spectral",
                choices={"Any (spectral cut)": "spectral", "Equal (METIS)": "metis"},
            ),
            _START,
            replace(_RESTARTS, default=4),
        ),
        to_spread="Try another scaling.",
        cost=costs.wbpa,
    ),
}


def method_named(key: str) -> Method:
    """The description of the method `key`."""
    return METHODS[check_choice("method", key, METHODS)]
