"""Settings for `make docs`, which builds the manual and its reference with Sphinx."""

import re
from typing import Any

from subclust_core import __version__

project, release = "subclust", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
html_theme, html_title, html_show_copyright = "furo", f"subclust {release}", False
templates_path = ["_templates"]
exclude_patterns = ["_templates"]
default_role = "code"
myst_heading_anchors = 3
autodoc_typehints = "none"  # The docstrings give the types in words.
numpydoc_show_class_members = False

# These have no leading underscore because other modules use them, but they are not for users.
INTERNAL = {
    "COSA.cut_parameters",
    "Dataset.feature_columns",
    "Dataset.gene_symbols",
    "Dataset.given_labels",
    "Dataset.maxquant_flags",
    "Dataset.nouns",
    "Dataset.object_columns",
    "Discovery.null_model",
    "Discovery.null_strengths",
    "Group.cluster",
    "Group.key",
    "Group.title",
    "Preparation.of_samples_only",
    "Preparation.up_to_cleaning",
    "Result.key",
    "Result.method",
    "Settings.is_published_but_for_start",
    "StructureCheck.of",
}
# The dashboard passes these arguments, whose types are internal.
INTERNAL_ARGUMENTS = {
    "advice",
    "cache",
    "focus",
    "n_alike",
    "origin",
    "parents",
    "prepared",
    "support",
}
_OF_SCIKIT_LEARN = {"get_metadata_routing", "set_fit_request", "set_output"}
_left_out = {name.partition(".")[2] for name in INTERNAL} | INTERNAL_ARGUMENTS | _OF_SCIKIT_LEARN
autodoc_default_options = {"exclude-members": ", ".join(sorted(_left_out))}


def _public_signature(
    app: Any, what: str, name: str, item: Any, options: Any, signature: str | None, returned: Any
) -> tuple[str, Any] | None:
    if not signature:
        return None
    public = re.sub(rf", ({'|'.join(INTERNAL_ARGUMENTS)})(=(\(\)|[^,)]+))?(?=[,)])", "", signature)
    return public.replace(", *)", ")"), returned


def setup(app: Any) -> None:
    """Leave the internal arguments out of the reference."""
    app.connect("autodoc-process-signature", _public_signature, priority=100)
