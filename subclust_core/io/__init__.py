"""Readers: a file of any supported format becomes a `Dataset`."""

from .options import Findings, ReadOptions
from .reading import read_dataset, read_sources
from .source import Source

__all__ = ["Findings", "ReadOptions", "Source", "read_dataset", "read_sources"]
