import numpy as np
import pytest

from lfm_core import Constant, InputError, Matern, QuasiPeriodic, SquaredExponential, Unknown

LAGS = np.linspace(0, 60, 241)
R = LAGS / 3.0
CLOSED_FORMS = [
    (Matern(0.5, 3.0, 2.0), 4 * np.exp(-R)),
    (Matern(1.5, 3.0, 2.0), 4 * (1 + 3**0.5 * R) * np.exp(-(3**0.5) * R)),
    (Matern(2.5, 3.0, 2.0), 4 * (1 + 5**0.5 * R + 5 * R**2 / 3) * np.exp(-(5**0.5) * R)),
    (
        Matern(3.5, 3.0, 2.0),
        4 * (1 + 7**0.5 * R + 14 * R**2 / 5 + 7**1.5 * R**3 / 15) * np.exp(-(7**0.5) * R),
    ),
    (QuasiPeriodic(24.0, 50.0, 2.0), 4 * np.exp(-LAGS / 50) * np.cos(np.pi * LAGS / 12)),
    (
        QuasiPeriodic(24.0, 50.0, 3.0, harmonics=2),
        np.exp(-LAGS / 50) * (8 * np.cos(np.pi * LAGS / 12) + np.cos(np.pi * LAGS / 6)),
    ),
    (Constant(0.5), np.full(len(LAGS), 0.25)),
]


@pytest.mark.parametrize(("kernel", "expected"), CLOSED_FORMS)
def test_covariance_equals_its_closed_form(kernel, expected):
    np.testing.assert_allclose(kernel.covariance(LAGS), expected, atol=1e-10)


def test_squared_exponential_is_within_half_a_per_cent():
    np.testing.assert_allclose(SquaredExponential(3.0).covariance(LAGS), np.exp(-(R**2) / 2), atol=0.005)


def test_a_sum_adds_the_covariances():
    kernels, forms = zip(*CLOSED_FORMS, strict=True)
    np.testing.assert_allclose(sum(kernels[1:], kernels[0]).covariance(-LAGS), sum(forms), atol=1e-9)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Matern(2.0), "smoothness"),
        (lambda: Matern(length_scale=-1), "length_scale"),
        (lambda: Matern(amplitude=float("nan")), "amplitude"),
        (lambda: Matern(amplitude=Unknown(1.0, log=False)), "positive"),
        (lambda: QuasiPeriodic(harmonics=0), "harmonics"),
        (lambda: Matern() + 1.0, "Constant"),
    ],
)
def test_a_bad_kernel_names_its_fault(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
