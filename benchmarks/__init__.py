"""Measurements, each a ratio to a peer or a baseline in the same run. Run one with `python -m benchmarks.NAME`."""
