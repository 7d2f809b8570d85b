"""The sections of docs/benchmarks/recommended.md."""
