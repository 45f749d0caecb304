"""The problems, and the independent yardsticks, that the tests and the benchmarks share."""
