"""The dendrogram in Newick's format."""

import re

from ..plot_data.overview import Overview
from ..result import Result


def as_newick(shown: Overview) -> bytes:
    """The ultrametric tree as Newick text, with the leaves in display order."""
    tree, objects = shown.dendrogram, shown.result.prepared.objects
    before = [""] * len(tree.leaves)
    after = [""] * len(tree.leaves)
    # Branches come in the order of their merges, so brackets close from the inside out.
    for (first, stop), (height, parent) in zip(tree.branches.spans, tree.heights, strict=True):
        if stop - first > 1:
            before[first] += "("
            after[stop - 1] += ")"
        after[stop - 1] += f":{parent - height:.8g}"
    leaves = (
        opening + _quoted(objects.names[leaf]) + _comment(shown.result, leaf) + closing
        for opening, leaf, closing in zip(before, tree.leaves, after, strict=True)
    )
    return f"({','.join(leaves)});\n".encode(errors="replace")


def _comment(result: Result, leaf: int) -> str:
    """A Newick comment with the leaf's gene symbol and cluster name; the leaf keeps its id."""
    objects, cluster = result.prepared.objects, result.labels[leaf]
    label = objects.labels[leaf]
    parts = [label] if label != objects.names[leaf] and re.fullmatch(r"[\w.@-]+", label) else []
    if cluster >= 0 and result.cluster_names and (name := result.cluster_names[cluster]):
        parts.append(re.sub(r"[^\w.+-]+", " ", name))
    return f"[{' '.join(parts)}]" if parts else ""


def _quoted(name: str) -> str:
    """Quote a name if needed. An unquoted underscore would be read as a space."""
    escaped = re.sub(r"[\r\n]", " ", name).replace("'", "''")
    return name if re.fullmatch(r"[A-Za-z0-9.-]+", name) else f"'{escaped}'"
