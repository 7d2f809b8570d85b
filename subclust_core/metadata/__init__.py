"""What a dataset's contents mean: its kind of values, its names, and its annotations' roles."""
