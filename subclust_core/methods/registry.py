"""The list of methods. A new method needs one entry here."""

from ..errors import check_choice
from .cosa.spec import SPEC as COSA
from .fpc.spec import SPEC as FPC
from .graph.spec import SPEC as GRAPH
from .lac.spec import SPEC as LAC
from .ric.spec import SPEC as RIC
from .spec import Method
from .wams.spec import SPEC as WAMS
from .wbpa.spec import SPEC as WBPA

METHODS = {method.key: method for method in (LAC, COSA, WAMS, RIC, FPC, WBPA, GRAPH)}


def method_named(key: str) -> Method:
    """The method `key`, or a `ValueError` that lists the methods."""
    return METHODS[check_choice("method", key, METHODS)]
