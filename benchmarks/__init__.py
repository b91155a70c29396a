"""Speed and memory as ratios to a peer. Run one with `python -m benchmarks.NAME`."""
