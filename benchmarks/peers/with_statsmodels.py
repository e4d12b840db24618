"""Linear smoothing, and learning by marginal likelihood, with the compiled Kalman filter of statsmodels.

Its filter is called directly, without the overhead of `MLEModel.fit`. The search has our priors, scaling and
stopping rule, and the smoother computes only the states and their covariances.
"""

import numpy as np
from scipy.optimize import minimize
from statsmodels.tsa.statespace.kalman_smoother import SMOOTHER_STATE, SMOOTHER_STATE_COV, KalmanSmoother

from benchmarks.peers.transcription import Matrices, matrices
from lfm_core import Settings
from lfm_core.demos import Demo
from lfm_core.estimation.methods.learning import NEGLIGIBLE_GAIN, PRIOR_SAMPLES


def smooth(demo: Demo, model: Matrices) -> tuple[np.ndarray, np.ndarray]:
    """Estimate the force and its standard deviation at each sample."""
    smoother = _smoother(demo)
    _set_matrices(smoother, model)
    return _smoothed(smoother)


def learn_and_smooth(demo: Demo, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Smooth with the most probable length scale and amplitude, each with a standard log-normal prior."""
    smoother = _smoother(demo)
    scale = (1 + smoother.nobs / PRIOR_SAMPLES) ** -0.5

    def cost(point: np.ndarray) -> float:
        logs = scale * point
        _set_matrices(smoother, matrices(demo, settings, *np.exp(logs)))
        return logs @ logs / 2 - smoother.loglike()

    found = minimize(cost, np.zeros(2), method="SLSQP", options={"ftol": NEGLIGIBLE_GAIN, "eps": 1e-5})
    _set_matrices(smoother, matrices(demo, settings, *np.exp(scale * found.x)))
    return _smoothed(smoother)


def _smoother(demo: Demo) -> KalmanSmoother:
    smoother = KalmanSmoother(k_endog=1, k_states=3, design=np.eye(1, 3), selection=np.eye(3))
    # This saves a tenth of the time. The univariate filter saves none.
    smoother.stability_force_symmetry = False
    smoother.bind(demo.measurements.values["mRNA"].copy())
    return smoother


def _set_matrices(smoother: KalmanSmoother, model: Matrices) -> None:
    smoother["transition"] = model.transition
    smoother["state_cov"] = model.noise
    smoother["obs_cov"] = np.array([[model.variance]])
    smoother.initialize_known(np.zeros(3), model.first)


def _smoothed(smoother: KalmanSmoother) -> tuple[np.ndarray, np.ndarray]:
    result = smoother.smooth(smoother_output=SMOOTHER_STATE | SMOOTHER_STATE_COV)
    return result.smoothed_state[1], np.sqrt(result.smoothed_state_cov[1, 1])
