"""Figures, the report and exports: one home for each, shared by the app and the command line."""
