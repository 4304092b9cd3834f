"""What the benchmarks share: real data, timing, stored results and printing."""
