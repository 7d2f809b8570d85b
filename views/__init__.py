"""The dashboard: state, controls and plots. All mathematics is in `subclust_core`."""

from .page import create_page

__all__ = ["create_page"]
