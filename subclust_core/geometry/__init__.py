"""Hierarchical trees and two-dimensional projections."""
