"""A record as visits over time, described by plain statistics and with no model.

`visit_samples` decides which samples make one visit, and `visits` gives each its levels and indices, with
the `medication` and the `circumstances` (age, pregnancy, interference) of that day. `ranges` judges a level,
and `changes`, `feedback` and `tsh_ft4_line` compare visits. `kinds` says what the whole record is.
"""
