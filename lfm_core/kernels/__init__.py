"""Gaussian process priors in state-space form."""

from lfm_core.kernels.families import Constant, Kernel, Matern, QuasiPeriodic, SquaredExponential, Sum

__all__ = ["Constant", "Kernel", "Matern", "QuasiPeriodic", "SquaredExponential", "Sum"]
