"""The inside of benchmarks/soak."""
