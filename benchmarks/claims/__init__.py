"""The parts of `benchmarks.false_alarms`."""
