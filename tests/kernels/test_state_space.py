import numpy as np
from hypothesis import given, settings, strategies as st

from lfm_core import Matern, QuasiPeriodic, SquaredExponential
from lfm_core.kernels.state_space import discretise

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
