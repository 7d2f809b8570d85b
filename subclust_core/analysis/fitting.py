"""Building a method's estimator from settings, and fitting it."""

import copy
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from typing import Any, NamedTuple

from .. import scikit_learn
from ..arrays import Estimator, Floats
from ..errors import RefusalError
from ..methods.registry import method_named
from ..methods.weighting import with_signatures
from ..preparation import Prepared
from ..runtime.cache import Cache, reusing
from ..runtime.kernels import working_time
from ..runtime.memory import reserved
from ..runtime.progress import collect_warnings
from ..settings import Parameters, Settings


class Fit(NamedTuple):
    """A fitted estimator, the warnings that it gave and the time that it took."""

    estimator: Estimator
    warnings: tuple[str, ...]
    seconds: float

    def attributes(self) -> dict[str, Any]:
        """The fitted attributes, by their names without the trailing underscore."""
        return {
            name.removesuffix("_"): value
            for name, value in vars(self.estimator).items()
            if name.endswith("_") and not name.startswith("_")
        }


def fit(prepared: Prepared, settings: Settings, cache: Cache) -> Fit:
    """Fit the method of `settings` to `prepared`, or return the cached fit."""
    estimator = build(prepared, settings)
    method, arguments = method_named(settings.method), estimator.get_params()
    cuts = getattr(estimator, "cut_parameters", ())
    if arguments.get("signature_size") is not None and "signature_size" not in cuts:
        # Signatures do not affect the clusters, so changing their size needs no new fit.
        fitted = fit(prepared, settings.with_parameters(signature_size=None), cache)
        described = copy.copy(fitted.estimator).set_params(
            signature_size=arguments["signature_size"]
        )
        return fitted._replace(estimator=with_signatures(described, prepared.complete))
    cut = {name: arguments[name] for name in cuts}
    if not cut:
        return _fit_once(estimator, prepared, settings, cache)
    # Moving the cut must not compute the distances again.
    uncut = {name: getattr(method.estimator(), name) for name in cut}
    fitted = _fit_once(
        scikit_learn.base.clone(estimator).set_params(**uncut), prepared, settings, cache
    )
    return fitted._replace(estimator=copy.copy(fitted.estimator).set_params(**cut).recut())


def build(prepared: Prepared, settings: Settings) -> Estimator:
    """The estimator that `settings` describes, not yet fitted."""
    method = method_named(settings.method)
    estimator = method.estimator()
    accepted = estimator.get_params(deep=False)
    if unknown := sorted(set(settings.parameters) - set(accepted)):
        raise RefusalError(
            f"{method.name} has no parameter {unknown[0]!r}. It takes {', '.join(accepted)}."
        )
    implied: dict[str, Any] = {
        "random_state": settings.seed,
        "linkage": settings.tree_linkage,
        "categorical": tuple(prepared.levels),
    }
    arguments = {name: value for name, value in implied.items() if name in accepted}
    arguments |= settings.parameters
    if isinstance(arguments.get("target"), Mapping):
        arguments["target"] = dict(_target(prepared, *item) for item in arguments["target"].items())
    return estimator.set_params(**arguments)


def _target(prepared: Prepared, name: str, goal: Any) -> tuple[int, Any]:
    """Convert a target's feature name and level name to a column number and a code."""
    if name not in prepared.features.names:
        raise RefusalError(
            f"There is a target on {name!r}, which is not among the features kept. Remove that "
            "target, or keep more features."
        )
    column = prepared.features.names.index(name)
    if column not in prepared.levels:
        return column, goal
    if goal not in prepared.levels[column]:
        raise RefusalError(
            f"The target of {name!r} must be one of {', '.join(prepared.levels[column])}."
        )
    return column, prepared.levels[column].index(goal)


def fit_to(estimator: Estimator, values: Floats, design: Floats) -> None:
    """Fit `estimator` to `values`, passing the factors set aside if it accepts them."""
    estimator.fit(
        values,
        **(
            {"design": design}
            if scikit_learn.utils.validation.has_fit_parameter(estimator, "design")
            else {}
        ),
    )


def memory_for(prepared: Prepared, settings: Settings) -> AbstractContextManager[None]:
    """Reserve memory for one fit, with room for some copies of the matrix."""
    method, size = method_named(settings.method), 3.0 * prepared.values.nbytes
    with suppress(TypeError, OverflowError):  # The estimator says what is wrong with a setting.
        n_objects, n_features = prepared.values.shape
        size += method.cost(n_objects, n_features, method.arguments(settings)).bytes
    return reserved(size)


def _fit_once(estimator: Estimator, prepared: Prepared, settings: Settings, cache: Cache) -> Fit:
    def compute() -> Fit:
        with (
            memory_for(prepared, settings),
            collect_warnings() as warnings,
            reusing(cache, prepared),
        ):
            start = working_time()
            fit_to(estimator, prepared.values, prepared.design)
        return Fit(estimator, tuple(dict.fromkeys(warnings)), working_time() - start)

    kind: type = type(estimator)
    return cache.get((prepared, kind, Parameters(estimator.get_params())), compute)
