"""The parts of the Virtual patient page."""
