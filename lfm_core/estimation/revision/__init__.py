"""What `estimate` does beyond one run: it revises its automatic choices. Begin reading at `loop`."""
