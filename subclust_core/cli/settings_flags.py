"""A flag for every setting, built from the methods' specs."""

import argparse
import json
from collections import defaultdict
from dataclasses import replace
from typing import Any

from ..errors import RefusalError
from ..geometry.trees import LINKAGES
from ..methods.registry import METHODS
from ..preparation import SCALINGS
from ..preparation.cleaning import DUPLICATES
from ..preparation.normalisation import NORMALISATIONS
from ..preparation.scaling import IMPUTATIONS
from ..settings import Settings, parse_value

# These arguments of the estimators are set by other flags.
_IMPLIED = ("random_state", "linkage", "categorical")
_PREPARATION: dict[str, dict[str, Any]] = {
    "cluster": {"choices": ("objects", "features"), "help": "the samples, or the genes"},
    "n_features": {"type": parse_value, "metavar": "N", "help": "most variable; none keeps all"},
    "scaling": {"choices": ("auto", *SCALINGS)},
    "normalisation": {"choices": ("auto", *NORMALISATIONS)},
    "quantile": {"action": argparse.BooleanOptionalAction, "help": "quantile normalisation"},
    "standardise_samples": {"action": argparse.BooleanOptionalAction, "help": "z-score each"},
    "min_expression": {"type": parse_value, "metavar": "X", "help": "a raw value, auto or none"},
    "max_missing": {"type": float, "metavar": "SHARE"},
    "imputation": {"choices": IMPUTATIONS},
    "duplicates": {"choices": DUPLICATES},
    "adjust_for": {"nargs": "*", "metavar": "TITLE", "help": "annotations to set aside"},
    "min_counts": {
        "type": parse_value,
        "metavar": "N",
        "help": "fewest counts of a cell, auto or none",
    },
    "min_genes": {"type": parse_value, "metavar": "N", "help": "fewest genes detected in a cell"},
    "max_genes": {"type": parse_value, "metavar": "N", "help": "most genes detected in a cell"},
    "max_mitochondrial": {"type": parse_value, "metavar": "SHARE", "help": "from 0 to 1"},
    "excluded": {"type": json.loads, "metavar": "[0,1,...]", "help": "leave these samples out"},
    "subset": {"type": json.loads, "metavar": "[0,1,...]", "help": "cluster only these"},
    "features": {"type": json.loads, "metavar": "[0,1,...]", "help": "use only these genes"},
    "look_past": {
        "type": json.loads,
        "metavar": "[[0,1],...]",
        "help": "remove these groups' effect",
    },
}


def add_settings_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each setting. An omitted flag sets no attribute, as None can be a value."""
    general = parser.add_argument_group("method", argument_default=argparse.SUPPRESS)
    general.add_argument("--method", choices=METHODS, help="by default, chosen from the data")
    general.add_argument("--seed", type=int, metavar="N")
    general.add_argument("--linkage", choices=("auto", *LINKAGES))
    described = [each for method in METHODS.values() for each in method.parameters]
    for name, text in _parameters().items():
        aliases = {alias for each in described if each.name == name for alias in each.aliases}
        flags = [*sorted(aliases), _flag(name)]
        general.add_argument(*flags, dest=name, type=parse_value, metavar="VALUE", help=text)
    preparation = parser.add_argument_group("preparation", argument_default=argparse.SUPPRESS)
    for name, options in _PREPARATION.items():
        preparation.add_argument(_flag(name), **options)


def settings_from(given: argparse.Namespace, start: Settings) -> Settings:
    """The settings `start`, overridden by the flags that were given."""

    def among(names: Any) -> dict[str, Any]:
        return {name: getattr(given, name) for name in names if name in given}

    if getattr(given, "method", start.method) != start.method:
        start = replace(start, parameters={})
    if getattr(given, "cluster", start.preparation.cluster) != start.preparation.cluster:
        start = start.without_data_references()
    preparation = replace(start.preparation, **among(_PREPARATION))
    settings = replace(start, preparation=preparation, **among(("method", "seed", "linkage")))
    parameters, method = among(_parameters()), METHODS[settings.method]
    for name in parameters:
        if name not in method.estimator().get_params():
            takes = ", ".join(_flag(each.name) for each in method.parameters)
            reason = ": it finds the number of clusters itself" if name == "n_clusters" else ""
            raise RefusalError(f"{method.name} takes no {_flag(name)}{reason}. It has {takes}.")
    # A manual cut, split or merge is only valid for the result on which it was made.
    same = settings.with_parameters(**parameters) == start
    return (settings if same else settings.unedited.without("cut_height")).with_parameters(
        **parameters
    )


def _parameters() -> dict[str, str]:
    """The help of each argument of any estimator."""
    users = defaultdict(list)
    texts: dict[str, str] = {}
    for method in METHODS.values():
        for name in method.estimator().get_params():
            users[name].append(method.name)
        for each in method.parameters:
            choices = ", ".join(str(value).lower() for value in each.choices.values())
            texts.setdefault(each.name, f"{each.label}. {choices or each.help}")
    return {
        name: f"[{', '.join(methods)}] {texts.get(name, 'See its manual.')}".replace("%", "%%")
        for name, methods in users.items()
        if name not in _IMPLIED
    }


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
