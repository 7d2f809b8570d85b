"""Locally adaptive clustering (Domeniconi et al. 2007)."""
