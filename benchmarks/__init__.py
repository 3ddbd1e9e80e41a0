"""Speed and memory on simulated data. `./run bench` runs it; see docs/performance.md."""
