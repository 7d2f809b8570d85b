"""Subspace clustering: groups that exist on only some of the features.

The names exported here are the public interface. Everything in the submodules may change.
"""

import lazy_loader

# `__init__.pyi` lists them. Each is imported on first use, so reading a file is quick to start.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.remove("__version__")
