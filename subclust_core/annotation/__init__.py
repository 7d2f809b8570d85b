"""What each annotation column means: its type and its role, decided once for a dataset."""
