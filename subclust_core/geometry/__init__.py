"""Geometry shared by methods and plots: distances, k-means, sampling, trees and projections."""
