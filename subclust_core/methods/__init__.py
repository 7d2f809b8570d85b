"""The clustering methods: a package each, with kernels apart from the estimator."""
