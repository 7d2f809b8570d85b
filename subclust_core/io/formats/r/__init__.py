"""R's .rds and .RData files. Nothing in them is run."""
