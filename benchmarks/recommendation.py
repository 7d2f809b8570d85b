"""How well `recommend` recovers known classes. Writes docs/recommendation.md.

Run `python -m benchmarks.recommendation`, with SUBCLUST_REFERENCE_DATA set and the `benchmarks`
extra installed. Name some sections (classes, methods, constants, weights, simulated) to measure
only those. It exits with status 1 if a required figure is missed.
"""

import sys
import warnings
from pathlib import Path

if not __package__:  # Started as a file.
    sys.path[0] = str(Path(__file__).parents[1])

from benchmarks.recommending import classes, constants, methods, simulated, weights
from benchmarks.report import publish

SECTIONS = {
    "classes": ("Recovering classes", classes.tables),
    "methods": ("With a method named", methods.tables),
    "constants": ("Leaving sets out", constants.tables),
    "weights": ("Weights and the slider", weights.tables),
    "simulated": ("Simulated data", simulated.tables),
}
INTRODUCTION = """# Recommended settings

`recommend(dataset, method=None, n_clusters=None, seed=0)` chooses settings from the values, never
from annotations. Names count only as barcodes, which show that the samples are cells.
`subclust run --recommend` does the same, and its other flags override the choice.

```python
from subclust_core import analyse, load_sample, recommend

golub = load_sample("golub")
settings = recommend(golub, n_clusters=2)
print(settings.parameters, analyse(golub, settings).sizes)
```

## What it chooses

These rules are for 100 or more features that vary together, as genes do. On other data the method
keeps its defaults and only k is chosen, unless the rules give the same clusters or clearly better.

- **Preparation.** Each sample is standardised, except for COSA where most values are zeros: it
  would group cells by their depth. The 4,000 most variable genes are kept: 1,000 for COSA and WAMS,
  and fewer above 2,500 samples.
- **Start.** The consensus of up to 12 k-means: on 1,000, 2,000 and 4,000 genes, with samples as
  they are and at length 1, on k + 3 and k + 6 partly whitened components. It uses at most 1,000
  samples; the others join the nearest centre. Above 5,000 samples it takes
  [a sketch](choosing.md#many-cells) in their place, on the components of all the samples.
- **k.** The best product of the consensus's silhouette and its mean ARI with those k-means, times
  k^0.15, from 2 to at most 30. Where types are nested, that is usually the coarse level.
- **Weights.** [Signatures](lac.md#signatures) of about 100 genes, or at most 9 % of those kept. For
  LAC, that decides h.
- **COSA, WAMS and RIC** get, of several settings, the one that agrees best with the consensus.

On any data:

- **Method.** LAC; [Graph](subtypes.md#the-method-graph) for many cells; or COSA,
  where it finds a small tight group that shuffled data lacks.
- **No clusters.** If neither centres nor spreads split more cleanly than in rotated data, k is 1
  and the result warns that there may be no groups. WAMS and RIC still find their own number. Under
  15 samples the test is too weak, and k is chosen as usual.

## As published

`recommend(dataset, method, published=True)`, and **As published** on the page, keep the paper's
weights and updates. The papers leave h and lambda to the user, and their starts often pick an
outlier. So up to 28 values are fitted, from the paper's start and from the consensus. Of the fits
that agree with the consensus within 0.05 of the best, and have no cluster of one, it takes the one
nearest to a tenth of the genes in effect. No labels are used. Above 1,000 samples it takes the
consensus start and the default value. `Settings.as_published()` changes the form and chooses
nothing.

## How it is measured

The figures below are adjusted Rand indices (ARI) against the known classes of 31 public sets:
microarrays, bulk and single-cell RNA-seq, methylation and protein. The rules were designed with
these sets in view, so expect somewhat less on others. One set can move a mean by 0.03.
`python -m benchmarks.recommendation` writes this page."""

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    wanted = sys.argv[1:] or SECTIONS
    if unknown := set(wanted) - set(SECTIONS):
        sys.exit(f"There is no section {unknown.pop()!r}. Choose among {', '.join(SECTIONS)}.")
    publish(
        "recommendation.md",
        INTRODUCTION,
        {title: tables() if key in wanted else None for key, (title, tables) in SECTIONS.items()},
    )
