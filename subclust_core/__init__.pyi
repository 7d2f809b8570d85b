from .analysis.running import analyse
from .assignment import assign
from .biology.associations import associate
from .biology.cell_types import annotate
from .biology.enrichment import enrich
from .biology.markers import gene_table
from .dataset import Dataset
from .discovery import discover
from .errors import DataError
from .export.h5ad import add_to_anndata
from .groups import Group
from .io import read_dataset
from .methods.cosa.estimator import COSA
from .methods.fpc.estimator import FPC
from .methods.graph.estimator import Graph
from .methods.lac.estimator import LAC
from .methods.ric.estimator import RIC
from .methods.wams.estimator import WAMS
from .methods.wbpa.estimator import WBPA
from .recommendation import recommend
from .result import Result
from .samples import load_sample
from .session import Session
from .settings import Preparation, Settings
from .subtypes import hierarchy
from .validation import check_structure, compare, stability, sweep
from .version import __version__ as __version__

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
    "Group",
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
