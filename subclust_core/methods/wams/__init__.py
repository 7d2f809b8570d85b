"""Weighted adaptive mean shift (Ren et al. 2014)."""
