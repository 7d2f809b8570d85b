"""The search for hidden groups: many overlapping groups of samples, each on its own few genes.

`proposals` makes hundreds of splits. `search` chooses among them, and is repeated on null data for
the p-values. Inside, matrices are genes x samples in float32, and splits are Boolean, splits x
samples. The manual's "Hidden groups" has the method.
"""

from .groups import Discovery, HiddenGroup, SearchSettings, discover

__all__ = ["Discovery", "HiddenGroup", "SearchSettings", "discover"]
