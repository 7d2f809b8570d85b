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
autodoc_default_options = {"exclude-members": "set_fit_request"}


def _is_internal(
    app: Any, what: str, name: str, member: Any, skip: bool, options: Any
) -> bool | None:
    owner = (app.env.current_document.autodoc_class or "").rpartition(".")[2]
    return True if f"{owner}.{name}" in INTERNAL else None


def _public_signature(
    app: Any, what: str, name: str, item: Any, options: Any, signature: str | None, returned: Any
) -> tuple[str, Any] | None:
    if not signature:
        return None
    public = re.sub(rf", ({'|'.join(INTERNAL_ARGUMENTS)})(=(\(\)|[^,)]+))?(?=[,)])", "", signature)
    return public.replace(", *)", ")"), returned


def setup(app: Any) -> None:
    """Leave the internal members and arguments out of the reference."""
    app.connect("autodoc-skip-member", _is_internal)
    app.connect("autodoc-process-signature", _public_signature, priority=100)
