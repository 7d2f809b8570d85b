"""A tree of groups, in which each split has its own genes and its own test."""

from .tree import Node, Tree, hierarchy, hierarchy_of

__all__ = ["Node", "Tree", "hierarchy", "hierarchy_of"]
