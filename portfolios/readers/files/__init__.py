"""Bytes to grids of cells. `formats` is the way in."""
