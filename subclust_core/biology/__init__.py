"""Biological interpretation: known classes, gene names, marker genes and enrichment."""
