"""What LAC and FPC share: the consensus start, restarts, and the search with signature weights."""
