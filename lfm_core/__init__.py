"""Latent force models by optimal state estimation, and their application to the thyroid axis."""

__version__ = "0.1.0"
