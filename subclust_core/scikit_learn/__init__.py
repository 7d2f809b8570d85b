"""scikit-learn's modules, which are imported together when the first is used.

They take over half a second to import, and reading a file needs none of them. The core reaches
them only through this package, since two threads that enter scikit-learn's circular imports at
different modules can each get half of one.
"""

import lazy_loader

_MODULES = "base cluster decomposition exceptions impute manifold metrics mixture neighbors utils"
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={"modules": _MODULES.split()}
)
