"""Measures the speed and memory of pixelstore beside its yardsticks. Linux only: `python -m benchmarks`."""
