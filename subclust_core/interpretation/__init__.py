"""What a result means: the numbers behind every plot and table."""
