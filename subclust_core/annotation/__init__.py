"""What a dataset's annotations mean: columns' types and roles, known classes and gene symbols."""
