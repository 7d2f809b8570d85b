"""One group's features, close up."""

from subclust_core.interpretation.overview import Overview

from ..plots.feature_values import FeatureValues
from ..store import Store
from .tab import Tab


class GenesTab(Tab):
    """The group is the one chosen for the importance curves."""

    title = "Genes"

    def __init__(self, store: Store) -> None:
        self._values = FeatureValues(store)
        super().__init__(store, self._values.panel, cards=(self._values,))

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        self._values.show(shown)
