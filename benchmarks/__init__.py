"""What scripts/benchmark runs. docs/benchmarks.md has the method and the figures."""
