"""Reproduce each paper's tables: one module per paper, each with a function `tables`."""
