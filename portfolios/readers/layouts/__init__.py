"""Grids to a table with dates down one column. `table_choice` is the way in."""
