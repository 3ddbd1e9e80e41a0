"""The sources, played with simulated prices. `python -m tests.stand_ins` runs a site on them."""
