import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numba.extending import is_jitted

from subclust_core import Dataset, Settings, analyse, load_sample
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache
from subclust_views.server.warm_up import run_every_kernel


def signatures():
    modules = [module for name, module in sys.modules.items() if name.startswith("subclust_core")]
    kernels = [x for module in modules for x in vars(module).values() if is_jitted(x)]
    return {(x.__name__, str(each)) for x in kernels for each in x.signatures}


def print_late_compiles():
    run_every_kernel("lac", Cache())
    warm = signatures()
    X = 9 * np.random.default_rng(0).normal(size=(60, 8))
    kinds = (
        X.astype(np.float32),
        np.asfortranarray(X),
        X[::2, ::2],
        X.astype(int),
        pd.DataFrame(X),
    )
    for key, method in METHODS.items():
        for values in (*kinds, X[:, :1], X[:2]):
            method.estimator().fit(values)
        main = method.parameters[0]
        for dataset in (
            load_sample("penguins"),
            Dataset(np.tile(kinds[0].T, (3, 2))),
            Dataset(X[:, :1]),
        ):
            for stop in (main.stops[0], main.stops[-1]):
                overview(analyse(dataset, Settings(key, {main.name: stop})), ViewState(), Cache())
    print(len(warm), sorted(signatures() - warm))


@pytest.mark.exhaustive
def test_no_dtype_layout_or_setting_compiles_after_the_warm_up():
    code = "from tests.views.test_warm_up import print_late_compiles as run; run()"
    count, late = subprocess.check_output([sys.executable, "-c", code], text=True).split(maxsplit=1)
    assert int(count) > 10
    assert late.strip() == "[]"
