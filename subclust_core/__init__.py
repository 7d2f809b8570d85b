"""Subspace clustering: groups that exist on only some of the features.

The names exported here are the public interface. Everything in the submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__ as __version__

if TYPE_CHECKING:
    from .analysis.running import analyse
    from .assignment import assign
    from .biology.associations import associate
    from .biology.cell_types import annotate
    from .biology.enrichment import enrich
    from .biology.markers import gene_table
    from .dataset import Dataset
    from .discovery import discover
    from .errors import DataError
    from .export.anndata import add_to_anndata
    from .io import read_dataset
    from .methods.cosa.estimator import COSA
    from .methods.fpc.estimator import FPC
    from .methods.graph.estimator import Graph
    from .methods.lac.estimator import LAC
    from .methods.ric.estimator import RIC
    from .methods.wams.estimator import WAMS
    from .methods.wbpa.estimator import WBPA
    from .recommendation.advice import recommend
    from .result import Result
    from .samples import load_sample
    from .session import Session
    from .settings import Preparation, Settings
    from .subtypes import hierarchy
    from .validation import check_structure, compare, stability, sweep

__all__ = [
    "COSA",
    "FPC",
    "LAC",
    "RIC",
    "WAMS",
    "WBPA",
    "DataError",
    "Dataset",
    "Graph",
    "Preparation",
    "Result",
    "Session",
    "Settings",
    "add_to_anndata",
    "analyse",
    "annotate",
    "assign",
    "associate",
    "check_structure",
    "compare",
    "discover",
    "enrich",
    "gene_table",
    "hierarchy",
    "load_sample",
    "read_dataset",
    "recommend",
    "stability",
    "sweep",
]

# Each is imported when it is first used, so that reading a file does not wait for the methods.
_MODULES = {
    "analyse": ".analysis.running",
    "annotate": ".biology.cell_types",
    "hierarchy": ".subtypes",
    "Graph": ".methods.graph.estimator",
    "assign": ".assignment",
    "associate": ".biology.associations",
    "enrich": ".biology.enrichment",
    "gene_table": ".biology.markers",
    "Dataset": ".dataset",
    "discover": ".discovery",
    "DataError": ".errors",
    "add_to_anndata": ".export.anndata",
    "read_dataset": ".io",
    "COSA": ".methods.cosa.estimator",
    "FPC": ".methods.fpc.estimator",
    "LAC": ".methods.lac.estimator",
    "RIC": ".methods.ric.estimator",
    "WAMS": ".methods.wams.estimator",
    "WBPA": ".methods.wbpa.estimator",
    "Result": ".result",
    "load_sample": ".samples",
    "Session": ".session",
    "Preparation": ".settings",
    "Settings": ".settings",
    "check_structure": ".validation",
    "compare": ".validation",
    "recommend": ".recommendation.advice",
    "stability": ".validation",
    "sweep": ".validation",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
