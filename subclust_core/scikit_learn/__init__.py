"""scikit-learn's modules, which are imported together when the first is used.

They take over half a second to import, and reading a file needs none of them. The core reaches
them only through this package, since two threads that enter scikit-learn's circular imports at
different modules can each get half of one.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
