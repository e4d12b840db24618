"""From a file's bytes to plain text: grids of cells for tables, and lines for printed reports.

Nothing here knows of hormones or times. `files` is the way in.
"""
