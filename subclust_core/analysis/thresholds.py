"""The thresholds that the defaults and the recommendation use, each with its meaning.

They were chosen on the sets of docs/benchmarks/recommended.md, which measures their effect.
"""

# Describing the data.
LEAST_FOR_VERDICT = 15
"""The fewest objects for a verdict of no clusters. With fewer, the tests miss even clear ones."""
LEAST_COVARIATION = 1.5
"""Features vary together if their top eigenvalue exceeds that of noise by this factor.

Noise and small planted groups stay under 1.3, and expression data has 1.9 or more."""
SPREADS_MUST_WIN_BY = 1.5
"""If clusters differ in their means too, spreads decide k only if they score this factor higher."""
MOST_OBJECTS_FOR_SMALL_GROUPS = 500
"""Beyond this many objects, the search for small tight groups would take too long."""

LEAST_CELLS_FOR_GRAPH, LEAST_FOR_GRAPH = 500, 1000
"""Graph is the default method from this many single cells, or this many samples of any kind."""

# The number of clusters.
COUNTS_ALWAYS_TRIED, MOST_CLUSTERS = 10, 30
"""The largest k that is always scored, and the largest that is ever scored."""
COUNTS_PAST_THE_BEST = 6
"""How far past the best k so far the search continues, beyond `COUNTS_ALWAYS_TRIED`."""
LEAST_MEAN_SIZE = 3
"""No k is tried whose clusters would be smaller than this on average."""
COUNT_POWER = 0.15
"""Scores are multiplied by k to this power, since they fall with k even for real clusters."""
MOST_RUNNERS_UP, RUNNER_UP_SHARE = 3, 0.6
"""The most alternative k to report, and the share of the best score that each needs."""

# A method's published form.
TRIAL_SECONDS = 4
"""The time budget for trying values of its slider. It is estimated, so that all machines agree."""
MOST_PUBLISHED_VALUES = 28
"""How many values of the main slider are tried for a method's published form."""
PUBLISHED_SHARE, PUBLISHED_TOLERANCE = 0.1, 0.05
"""The target share of features in effect for a published form, and how much ARI with the consensus
may be given up to get nearer to it."""
