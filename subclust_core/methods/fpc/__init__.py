"""Fuzzy projective clustering (Chen, Jiang and Wang 2008)."""
