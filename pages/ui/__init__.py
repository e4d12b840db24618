"""What every page shares: the frame, the visitor's data and settings, and safe text."""
