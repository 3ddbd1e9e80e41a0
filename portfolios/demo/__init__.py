"""Simulated data to look around in. `catalog.add_demo` stores all of it."""
