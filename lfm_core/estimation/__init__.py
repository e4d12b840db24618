"""Constrained optimal estimation for any latent force model. Nothing here knows of thyroids."""
