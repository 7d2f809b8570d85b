"""`--recommend`: settings chosen from the data, which the other flags override."""

import argparse
from dataclasses import fields, replace
from functools import partial

from ..dataset import Dataset
from ..methods.registry import method_named
from ..runtime.cache import Cache
from ..settings import Preparation, Settings
from ..validation.recommending import recommendation
from .settings_flags import settings_from


def recommended_with(
    given: argparse.Namespace, dataset: Dataset, start: Settings
) -> tuple[Settings, str]:
    """The recommended settings under the flags `given`, and a line on them.

    `start` holds the defaults or a session's settings, whose preparation is then kept.
    """
    asked = settings_from(given, start)
    flagged = {name for name in asked.parameters if name in given} - {"n_clusters"}
    # A parameter's flag belongs to a method, so it settles that choice too.
    method = asked.method if flagged or "method" in given else None
    count = getattr(given, "n_clusters", None)
    advise = partial(recommendation, dataset, method, count, asked.seed, cache=Cache())
    changes = {x.name: getattr(given, x.name) for x in fields(Preparation) if x.name in given}
    if start.preparation != Preparation() or asked.preparation.cluster != Preparation.cluster:
        advice = advise(preparation=asked.preparation)
    else:
        advice = advise()
        if changes:
            advice = advise(preparation=replace(advice.settings.preparation, **changes))
    settings = settings_from(given, advice.settings)
    described = method_named(settings.method)
    # A flag such as --h would be ignored beside the recommended signatures or start.
    for each in described.parameters:
        if each.name in flagged and not each.applies(described.arguments(settings)):
            blocking = (name for name in settings.parameters if name not in given)
            for name in blocking:
                if each.applies(described.arguments(settings.without(name))):
                    settings = settings.without(name)
                    break
    overridden = "" if settings == advice.settings else " The flags given override this."
    return settings, f"Recommended: {advice.summary}{overridden}"
