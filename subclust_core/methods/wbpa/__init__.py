"""The weighted bipartite partitioning ensemble of LAC (Domeniconi et al. 2007)."""
