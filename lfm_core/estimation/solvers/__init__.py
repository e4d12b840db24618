"""Numerical methods that solve one problem, or one linearisation of it."""
