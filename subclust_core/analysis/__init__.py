"""Run an analysis: prepare the data, estimate the cost, fit the method and build the result."""
