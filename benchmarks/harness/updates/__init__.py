"""benchmarks/updates: how fast a loaded store takes writes, and what they do to its queries."""
