"""From grids of text to entries. `extract` runs the steps.

Captions become columns, and a table with its draws across the top becomes a long one, so that `by_rows` can
read every layout in the same way.
"""
