"""Robust information-theoretic clustering (Böhm et al. 2006)."""
