"""The curves, the findings and the visits as CSV."""
