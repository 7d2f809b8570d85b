"""The awkward example, clustered."""

from subclust_core import Preparation, Settings, analyse
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache
from tests.core.examples import awkward

DATA = awkward()

RESULT = analyse(DATA, Settings(preparation=Preparation(n_features=100)))

EARLY = int(RESULT.labels[0])


def seen(result=RESULT, **view):
    return overview(result, ViewState(**view), Cache())
