"""The parts of `benchmarks.discovery`."""
