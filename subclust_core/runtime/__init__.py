"""How work runs: threads, independent jobs, caching, progress and cost forecasts."""
