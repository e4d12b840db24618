"""From a patient's record to curves, warnings and findings."""
