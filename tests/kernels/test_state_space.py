import numpy as np
from hypothesis import given, settings, strategies as st
from scipy.linalg import expm

from lfm_core import Matern, QuasiPeriodic, SquaredExponential
from lfm_core.kernels.state_space import discretise, transitions

sizes = st.floats(-3, 3).map(lambda exponent: 10**exponent)
kernels = st.one_of(
    st.builds(Matern, st.sampled_from([0.5, 1.5, 2.5, 3.5]), sizes, sizes),
    st.builds(SquaredExponential, sizes, sizes),
    st.builds(QuasiPeriodic, st.floats(1, 100), sizes, sizes, st.integers(1, 3)),
)


@settings(derandomize=True, deadline=None, max_examples=80)
@given(kernels, sizes, sizes)
def test_any_step_keeps_the_process_stationary_and_steps_compose(kernel, first, second):
    space = kernel.state_space()
    transition, noise = discretise(space.drift, space.diffusion, np.array([first, second, first + second]))
    kept = transition @ space.stationary @ transition.mT + noise
    size = np.abs(space.stationary).max()
    np.testing.assert_allclose(kept, [space.stationary] * 3, atol=1e-7 * size)
    np.testing.assert_allclose(transition[0] @ transition[1], transition[2], atol=1e-6)
    assert np.linalg.eigvalsh(noise).min() > -1e-9 * size


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.integers(0, 999), st.integers(1, 6), st.floats(0, 3))
def test_a_batch_of_systems_has_scipys_exponentials(seed, size, longest):
    drifts = np.random.default_rng(seed).normal(size=(3, size, size)) - np.eye(size)
    steps = longest * np.array([1, 0, 0.3])
    expected = expm(drifts[:, None] * steps[:, None, None])
    for found in (transitions(drifts, steps), discretise(drifts, np.ones_like(drifts), steps)[0]):
        np.testing.assert_allclose(found, expected, atol=1e-11 * np.abs(expected).max())
