"""Trying settings by hand, on a patient or a demo. The Tuning page only lays out what is here."""
