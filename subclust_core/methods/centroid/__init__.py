"""What LAC and FPC share: weighted distances to centres, starts and restarts."""
