"""What clusters mean: known classes, gene names, marker genes and enrichment."""
